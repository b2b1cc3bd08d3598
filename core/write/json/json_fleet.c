/* The members of a JSON document that are about whole nodes and services. */
#include "core/base/span.h"
#include "core/write/json/json_members.h"
#include "core/write/report/service_figures.h"
#include "core/write/report/step_facts.h"

static void put_label(JsonWriter *json, const Cluster *cluster, const char *key, int label)
{
    if (label != NO_LABEL)
        json_string(json, key, registry_label_name(cluster->registry, label));
}

static void put_gpu_facts(JsonWriter *json, const Cluster *cluster, const Node *node)
{
    const Gpu *gpus = &cluster->gpus[node->first_gpu];
    bool drained = true;
    bool any_drained = false;
    bool has_uuids = false;
    for (int i = 0; i < node->gpu_count; i++) {
        drained &= gpus[i].drained;
        any_drained |= gpus[i].drained;
        has_uuids |= gpus[i].uuid != NULL;
    }
    json_flag(json, "drained", drained);
    if (any_drained && !drained) {
        json_array(json, "drained_gpus", JSON_ROW);
        for (int i = 0; i < node->gpu_count; i++) {
            if (gpus[i].drained)
                json_int(json, NULL, i);
        }
        json_end(json);
    }
    if (!has_uuids)
        return;
    json_array(json, "uuids", JSON_ROW);
    for (int i = 0; i < node->gpu_count; i++)
        json_string(json, NULL, gpus[i].uuid ? gpus[i].uuid : "");
    json_end(json);
}

/* Each limit, and what is left of it. */
static void put_limits(JsonWriter *json, const Board *board, Cap cap, int domain, const char *key)
{
    const Amounts all = caps_limits(board->cluster, cap, domain);
    for (int left = false; all.count && left <= true; left++) {
        json_object(json, left ? "left" : key, JSON_ROW);
        for (const Amount *limit = all.items; limit != END_OF(all.items, all.count); limit++) {
            const Charge charge = {cap, limit->name, domain, 0, limit->quantity};
            json_string(json, registry_label_name(board->cluster->registry, limit->name),
                        quantity_exact(left ? board_room(board, &charge) : limit->quantity).text);
        }
        json_end(json);
    }
}

static void put_quotas(JsonWriter *json, const Board *board)
{
    json_array(json, "quotas", JSON_BLOCK);
    for (int q = 0; q < board->cluster->quota_count; q++) {
        json_object(json, NULL, JSON_ROW);
        json_string(json, "quota", board->cluster->quotas[q].name);
        put_limits(json, board, CAP_QUOTA, q, "limits");
        json_end(json);
    }
    json_end(json);
}

void json_nodes(JsonWriter *json, const Board *board)
{
    const Cluster *cluster = board->cluster;
    json_array(json, "nodes", JSON_BLOCK);
    for (const Node *node = cluster->nodes; node != END_OF(cluster->nodes, cluster->node_count);
         node++) {
        json_object(json, NULL, JSON_ROW);
        json_string(json, "node", node->name);
        json_string(json, "manager", manager_name(node->manager));
        json_flag(json, "uniform", node->uniform);
        put_label(json, cluster, "zone", node->zone);
        put_label(json, cluster, "pool", node->pool);
        json_number(json, "cost", cluster_node_cost(node));
        put_gpu_facts(json, cluster, node);
        put_label(json, cluster, "reason", node->reason);
        put_limits(json, board, CAP_RESOURCE, (int)(node - cluster->nodes), "resources");
        json_end(json);
    }
    json_end(json);
    if (cluster->quota_count)
        put_quotas(json, board);
}

void json_import_notes(JsonWriter *json, const Cluster *cluster)
{
    if (!cluster->import_notes)
        return;
    AUTO(text_free) Text note = {0};
    Span rest = {cluster->import_notes, strlen(cluster->import_notes)};
    json_array(json, "notes", JSON_BLOCK);
    for (Span line; span_next_line(&rest, &line);) {
        text_add_bytes(&note, line.bytes, line.length);
        json_text(json, NULL, &note);
    }
    json_end(json);
}

void json_assumptions(JsonWriter *json, const Cluster *cluster)
{
    json_array(json, "assumptions", JSON_BLOCK);
    for (const Node *node = cluster->nodes; node != END_OF(cluster->nodes, cluster->node_count);
         node++) {
        if (!node->assumed)
            continue;
        json_object(json, NULL, JSON_ROW);
        json_string(json, "node", node->name);
        json_array(json, "assumed", JSON_ROW);
        for (int bit = 0; bit < ASSUMED_WORD_COUNT; bit++) {
            if (node->assumed >> bit & 1)
                json_string(json, NULL, assumed_words[bit]);
        }
        json_end(json);
        json_end(json);
    }
    json_end(json);
    json_import_notes(json, cluster);
}

static void put_limit(JsonWriter *json, const char *key, int limit)
{
    if (limit != NO_LIMIT)
        json_int(json, key, limit);
}

static void put_rules(JsonWriter *json, const Cluster *cluster, const Service *service)
{
    for (Level level = 0; level < LEVEL_COUNT; level++)
        put_limit(json, level_key(level), service->max_per[level]);
    put_limit(json, "max_surge", service->max_surge);
    put_limit(json, "max_unavailable", service->max_unavailable);
    if (service->priority)
        json_int(json, "priority", service->priority);
    if (service->only_on == NO_LIST)
        return;
    const NameList *list = registry_list(cluster->registry, service->only_on);
    json_array(json, "only_on", JSON_ROW);
    for (int i = 0; i < list->count; i++)
        put_label(json, cluster, NULL, list->labels[i]);
    json_end(json);
}

static void put_spread(JsonWriter *json, const char *key, const Spread *spread)
{
    json_object(json, key, JSON_ROW);
    for (int i = 0; i < SERVICE_FIGURES; i++)
        json_int(json, service_figure(spread, i).key, service_figure(spread, i).value);
    json_end(json);
}

void json_services(JsonWriter *json, const Cluster *cluster, const Plan *plan)
{
    AUTO_FREE Spread *before = spread_measure(cluster, cluster->at);
    AUTO_FREE Spread *after = plan ? spread_measure(cluster, plan->at) : NULL;
    json_array(json, "services", JSON_BLOCK);
    for (int s = 0; s < cluster->service_count; s++) {
        json_object(json, NULL, JSON_ROW);
        json_string(json, "service", cluster->services[s].name);
        put_rules(json, cluster, &cluster->services[s]);
        put_spread(json, after ? "before" : "spread", &before[s]);
        if (after)
            put_spread(json, "after", &after[s]);
        json_end(json);
    }
    json_end(json);
}

static void put_names(JsonWriter *json, const Cluster *cluster, const char *key,
                      const unsigned *fates, Fate fate)
{
    json_array(json, key, JSON_ROW);
    for (int n = 0; n < cluster->node_count; n++) {
        if (fates[n] & fate)
            json_string(json, NULL, cluster->nodes[n].name);
    }
    json_end(json);
}

void json_fates(JsonWriter *json, const Cluster *cluster, const Plan *plan)
{
    AUTO_FREE unsigned *fates = fates_of(cluster, plan);
    put_names(json, cluster, "nodes_freed", fates, FATE_FREED);
    put_names(json, cluster, "nodes_unused", fates, FATE_UNUSED);
    put_names(json, cluster, "nodes_left_out", fates, FATE_LEFT_OUT);
    json_array(json, "nodes_bought", JSON_BLOCK);
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        if (!(fates[n] & FATE_BOUGHT))
            continue;
        json_object(json, NULL, JSON_ROW);
        json_string(json, "node", node->name);
        json_string(json, "model", cluster_model(cluster, node->first_gpu)->name);
        json_int(json, "gpus", node->gpu_count);
        json_number(json, "cost", node->cost);
        json_end(json);
    }
    json_end(json);
}

static void put_workload(JsonWriter *json, const Cluster *cluster, const char *key, int workload)
{
    if (workload != NO_WORKLOAD)
        json_string(json, key, cluster->workloads[workload].name);
}

static void put_remedy(JsonWriter *json, const Cluster *cluster, const Remedy *remedy)
{
    json_string(json, "aim", remedy_aim_key(remedy->aim));
    if (remedy->node != NO_NODE)
        json_string(json, "node", cluster->nodes[remedy->node].name);
    if (remedy->gpu != NO_GPU)
        json_gpu(json, cluster, remedy->gpu);
    put_workload(json, cluster, "workload", remedy->workload);
    json_string(json, "obstacle", remedy_obstacle_key(remedy->obstacle));
    put_workload(json, cluster, "blocker", remedy->blocker);
    json_string(json, "fix", remedy_fix_key(remedy->fix));
    put_workload(json, cluster, "stopped", remedy->stopped);
    if (remedy->limit != LIMIT_COUNT)
        json_string(json, "limit", limit_info(remedy->limit)->key);
    if (remedy->quota >= 0)
        json_string(json, "quota", cluster->quotas[remedy->quota].name);
    if (remedy->fix == FIX_WAIT)
        json_number(json, "wait_seconds", remedy->seconds);
    if (remedy->fix == FIX_SPARE_NODE) {
        json_string(json, "model", cluster->registry->models[remedy->model]->name);
        json_int(json, "gpus", remedy->gpus);
    }
    json_bool(json, "checked", remedy->checked);
    AUTO(text_free) Text words = {0};
    remedy_add_words(cluster, remedy, &words);
    json_string(json, "message", words.bytes);
}

void json_remedies(JsonWriter *json, const Report *report)
{
    json_array(json, "remedies", JSON_BLOCK);
    for (int i = 0; report->remedies && i < report->remedies->count; i++) {
        json_object(json, NULL, JSON_ROW);
        put_remedy(json, report->cluster, &report->remedies->of[i]);
        json_end(json);
    }
    json_end(json);
    if (report->remedies && report->remedies->more)
        json_int(json, "remedies_omitted", report->remedies->more);
}
