#include "core/io/scenario/write.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/io/scenario/fields.h"
#include "core/io/scenario/llm.h"
#include "core/io/yaml/scalar.h"
#include "core/model/board.h"

/* By name, so that the bytes do not depend on how the registry numbers them. */
static void add_restriction(const Registry *registry, ModelSet models, Text *out)
{
    for (const char *before = ", models: ["; models; before = ", ") {
        int first = __builtin_ctzll(models);
        for (int m = first + 1; m < registry->model_count; m++) {
            if (models >> m & 1 &&
                strcmp(registry->models[m]->name, registry->models[first]->name) < 0)
                first = m;
        }
        field_add(out, before, registry->models[first]->name);
        models &= ~((ModelSet)1 << first);
    }
    text_add_char(out, ']');
}

typedef struct {
    const Cluster *cluster;
    bool *label_in_use; /* by label: it names a GPU, a node, a zone or a pool */
    Text scratch;
} Writer;

static bool *find_labels_in_use(const Cluster *cluster, Text *scratch)
{
    const Registry *registry = cluster->registry;
    bool *in_use = alloc_array((size_t)registry->label_count + 1, sizeof *in_use);
    for (int gpu = 0; registry->list_count && gpu < cluster->gpu_count; gpu++) {
        const Node *node = cluster_node_of(cluster, gpu);
        cluster_add_gpu_name(cluster, gpu, text_clear(scratch));
        in_use[registry_find_label(registry, text_string(scratch))] = true;
        in_use[registry_find_label(registry, node->name)] = true;
        in_use[node->zone] = in_use[node->pool] = true;
    }
    return in_use;
}

/* Leaves out what was removed from the cluster, since the reader would refuse its name. */
static void add_places(const Writer *writer, const char *key, int list, Text *out)
{
    const NameList *names = registry_list(writer->cluster->registry, list);
    text_addf(out, "%s: [", key);
    for (int i = 0, written = 0; i < names->count; i++) {
        if (writer->label_in_use[names->labels[i]]) {
            field_add_separator(out, written++);
            field_add_label(writer->cluster, "", names->labels[i], out);
        }
    }
    text_add_char(out, ']');
}

static void add_only_on(const Writer *writer, int list, const KeptOff *kept_off, Text *out)
{
    if (list != NO_LIST)
        add_places(writer, ", only_on", list, out);
    int written = 0;
    for (KeptOffCause cause = 0; cause < KEPT_OFF_COUNT; cause++) {
        if (kept_off->by[cause] == NO_LIST)
            continue;
        text_add(out, written++ ? ", " : ", kept_off: {");
        add_places(writer, kept_off_words[cause], kept_off->by[cause], out);
    }
    text_add(out, written ? "}" : "");
}

static void add_own_quotas(const Cluster *cluster, QuotaSet quotas, Text *out)
{
    text_add(out, quotas.count == 1 ? ", quota: " : ", quota: [");
    for (int i = 0; i < quotas.count; i++)
        field_add(out, i ? ", " : "", cluster->quotas[quotas.of[i]].name);
    text_add(out, quotas.count == 1 ? "" : "]");
}

static void add_quotas(const Cluster *cluster, Text *out)
{
    for (int q = 0; q < cluster->quota_count; q++) {
        field_add(out, q ? "  - {name: " : "quotas:\n  - {name: ", cluster->quotas[q].name);
        field_add_amounts(cluster, ", limits: ", cluster->quotas[q].limits, out);
        text_add(out, "}\n");
    }
}

static void add_limit(Text *out, const char *key, int limit)
{
    if (limit != NO_LIMIT)
        text_addf(out, ", %s: %d", key, limit);
}

static void add_services(const Writer *writer, Text *out)
{
    for (int s = 0; s < writer->cluster->service_count; s++) {
        const Service *service = &writer->cluster->services[s];
        field_add(out, s ? "  - {name: " : "services:\n  - {name: ", service->name);
        for (Level level = 0; level < LEVEL_COUNT; level++)
            add_limit(out, level_key(level), service->max_per[level]);
        add_limit(out, "max_surge", service->max_surge);
        add_limit(out, "max_unavailable", service->max_unavailable);
        if (service->priority)
            text_addf(out, ", priority: %d", service->priority);
        add_only_on(writer, service->only_on, &service->kept_off, out);
        field_add_flag(out, "prefer_spread", service->prefer_spread);
        field_add_amounts(writer->cluster, ", requests: ", service->requests, out);
        if (service->quotas.count)
            add_own_quotas(writer->cluster, service->quotas, out);
        text_add(out, "}\n");
    }
}

static void add_slot(Writer *writer, Slot slot, Text *out)
{
    text_add(out, ", gpu: ");
    field_add_gpu_name(writer->cluster, slot.gpu, &writer->scratch, out);
    text_add(out, ", start: ");
    text_add_int(out, slot.start);
}

static void add_split(ComputeSplit split, Text *out)
{
    const char *before = ", compute_instances: [";
    for (int size = SPLIT_MAX_SLICES; split.counts && size > 0; size--) {
        for (int i = split_count(split, size); i > 0; i--, before = ", ")
            text_addf(out, "%s%d", before, size);
    }
    text_add(out, split.counts ? "]" : "");
}

static void add_job(const Workload *workload, Text *out)
{
    field_add_flag(out, "job", workload->job && !workload->has_end);
    if (workload->has_end) {
        text_add(out, ", ends_in: ");
        duration_add_one_unit(out, workload->ends_in);
    }
    field_add_flag(out, "restartable", workload->job && workload->restartable);
}

/* Leaves out a change that no plan could make, since the reader would refuse it. */
static void add_change(const Cluster *cluster, int index, Text *out)
{
    const Workload *workload = &cluster->workloads[index];
    const Need *need = cluster_need(cluster, index);
    if (workload->pinned || slot_pending(cluster->at[index]))
        return;
    field_add_flag(out, "retire", workload->retire);
    if (workload->retire || cluster->at[index].mark != MARK_OLD_SIZE ||
        !cluster_offers(cluster, workload->need))
        return;
    if (need->profile) {
        text_addf(out, ", resize_to: %s", need->profile);
    } else {
        text_add(out, ", resize_to: {llm: ");
        llm_write(&need->llm, out);
        text_add_char(out, '}');
    }
}

static void add_workload(Writer *writer, int index, Text *out)
{
    const Cluster *cluster = writer->cluster;
    const Workload *workload = &cluster->workloads[index];
    const Need *need = cluster_need_at(cluster, index, cluster->at[index]);
    field_add(out, "  - {name: ", workload->name);
    if (workload->service != NO_SERVICE)
        field_add(out, ", service: ", cluster->services[workload->service].name);
    field_add_label(cluster, ", group: ", workload->group, out);
    field_add_flag(out, "same_gpu", workload->group != NO_LABEL && workload->same_gpu);
    text_add(out, need->profile ? ", profile: " : ", llm: ");
    if (need->profile)
        text_add(out, need->profile);
    else
        llm_write(&need->llm, out);
    if (!slot_pending(cluster->at[index]))
        add_slot(writer, cluster->at[index], out);
    field_add_flag(out, "start_assumed", workload->start_assumed);
    add_split(cluster_split(cluster, index, cluster->at[index]), out);
    field_add_flag(out, "pinned", workload->pinned);
    if (need->models)
        add_restriction(cluster->registry, need->models, out);
    if (workload->has_load_seconds)
        field_add_number(out, ", load_seconds: ", workload->load_seconds);
    if (workload->has_priority)
        text_addf(out, ", priority: %d", workload->priority);
    add_only_on(writer, workload->only_on, &workload->kept_off, out);
    field_add_amounts(cluster, ", requests: ", workload->requests, out);
    if (workload->has_quotas)
        add_own_quotas(cluster, workload->quotas, out);
    field_add_flag(out, "quota_paid", workload->quota_paid);
    field_add_label(cluster, ", reason: ", workload->reason, out);
    add_job(workload, out);
    add_change(cluster, index, out);
    text_add(out, "}\n");
}

static void add_workloads(Writer *writer, Text *out)
{
    int written = 0;
    for (int w = 0; w < writer->cluster->workload_count; w++) {
        if (slot_gone(writer->cluster->at[w]))
            continue;
        text_add(out, written++ ? "" : "workloads:\n");
        add_workload(writer, w, out);
    }
    text_add(out, written ? "" : "workloads: []\n");
}

static bool has_layouts(const Cluster *cluster)
{
    static const GpuLayout empty;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        if (memcmp(&cluster->gpus[gpu].layout, &empty, sizeof empty) != 0)
            return true;
    }
    return false;
}

static void add_idle(Writer *writer, Text *out)
{
    const Cluster *cluster = writer->cluster;
    if (!has_layouts(cluster))
        return;
    AUTO(board_free) Board board = board_new(cluster, cluster->at);
    for (int gpu = 0, written = 0; gpu < cluster->gpu_count; gpu++) {
        IdleInstance idle[MODEL_MAX_SLICES];
        const int count = cluster->gpus[gpu].whole ? 0 : board_idle(&board, gpu, idle);
        for (int i = 0; i < count; i++) {
            /* On a live node, a workload that took the media engines has destroyed it. */
            if (rules_check(cluster_model(cluster, gpu), &board.gpus[gpu].occupancy,
                            idle[i].profile, idle[i].slot.start, NULL) != REFUSAL_NONE)
                continue;
            text_addf(out, "%s  - {profile: %s", written++ ? "" : "idle:\n", idle[i].profile->name);
            add_slot(writer, idle[i].slot, out);
            text_add(out, "}\n");
        }
    }
}

/* Adds `quotas`, `services`, `workloads` and `idle`. */
static void write_workloads(const Cluster *cluster, Text *out)
{
    Writer writer = {.cluster = cluster};
    writer.label_in_use = find_labels_in_use(cluster, &writer.scratch);
    add_quotas(cluster, out);
    add_services(&writer, out);
    add_workloads(&writer, out);
    add_idle(&writer, out);
    free(writer.label_in_use);
    text_free(&writer.scratch);
}

static void add_line(Text *out, const char *key, const char *text)
{
    if (!text)
        return;
    field_add(out, key, text);
    text_add_char(out, '\n');
}

static void add_profile(const Profile *profile, Text *out)
{
    text_addf(out, "      - {name: %s", profile->name);
    if (profile->id != PROFILE_NO_ID)
        text_addf(out, ", id: %d", profile->id);
    text_addf(out, ", compute: %d, memory: %d, starts: [", profile->compute, profile->memory);
    for (int i = 0; i < profile->start_count; i++)
        text_addf(out, "%s%d", i ? ", " : "", profile->starts[i]);
    text_add(out, "]}\n");
}

static void add_defined_models(const Registry *registry, Text *out)
{
    int written = 0;
    for (int m = 0; m < registry->model_count; m++) {
        const GpuModel *model = registry->models[m];
        if (model->placement_evidence != EVIDENCE_SCENARIO || model->mode != MODE_MIG)
            continue;
        text_add(out, written++ ? "" : "models:\n");
        add_line(out, "  - name: ", model->name);
        text_addf(out, "    compute: %d\n    memory: %d\n", model->compute, model->memory);
        if (model->unit != 1)
            text_addf(out, "    unit: %d\n", model->unit);
        text_add(out, "    profiles:\n");
        for (int p = 0; p < model->profile_count; p++)
            add_profile(&model->profiles[p], out);
    }
}

/* The model of the most GPUs, or NULL if there are none. */
static const GpuModel *commonest_model(const Cluster *cluster)
{
    int counts[REGISTRY_MAX_MODELS] = {0};
    int best = -1;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const int model = cluster->registry->card_of[cluster->gpus[g].model];
        if (++counts[model] > (best < 0 ? 0 : counts[best]))
            best = model;
    }
    return best < 0 ? NULL : cluster->registry->models[best];
}

static void add_gpus(const Cluster *cluster, const Node *node, const GpuModel *usual, Text *out)
{
    const GpuModel *first = cluster_card(cluster, node->first_gpu);
    bool uniform = true;
    for (int i = 1; i < node->gpu_count; i++)
        uniform &= cluster_card(cluster, node->first_gpu + i) == first;
    if (uniform) {
        text_addf(out, ", gpus: %d", node->gpu_count);
        if (first != usual)
            field_add(out, ", model: ", first->name);
        return;
    }
    text_add(out, ", gpus: [");
    for (int i = 0; i < node->gpu_count; i++) {
        field_add_separator(out, i);
        scalar_add(out, cluster_model(cluster, node->first_gpu + i)->name);
    }
    text_add_char(out, ']');
}

static void add_uuids(const Gpu *gpus, int count, Text *out)
{
    bool any = false;
    for (int i = 0; i < count; i++)
        any |= gpus[i].uuid != NULL;
    if (!any)
        return;
    text_add(out, ", uuids: [\n      ");
    for (int i = 0; i < count; i++) {
        field_add_separator(out, i);
        if (gpus[i].uuid)
            scalar_add(out, gpus[i].uuid);
        else
            text_add(out, "null");
    }
    text_add_char(out, ']');
}

static void add_node_details(const Cluster *cluster, const Node *node, Manager usual, Text *out)
{
    field_add_label(cluster, ", zone: ", node->zone, out);
    field_add_label(cluster, ", pool: ", node->pool, out);
    if (node->has_cost)
        field_add_number(out, ", cost: ", node->cost);
    if (node->manager != usual)
        text_addf(out, ", manager: %s", manager_name(node->manager));
    if (node->manager == MANAGER_STATIC && node->scheduler != SCHEDULER_NONE)
        text_addf(out, ", scheduler: %s", scheduler_names[node->scheduler]);
    field_add_flag(out, "uniform", node->uniform);
    int listed = 0;
    for (int bit = 0; bit < ASSUMED_WORD_COUNT; bit++) {
        if (node->assumed >> bit & 1)
            text_addf(out, "%s%s", listed++ ? ", " : ", assumed: [", assumed_words[bit]);
    }
    if (listed)
        text_add_char(out, ']');
    field_add_amounts(cluster, ", resources: ", node->resources, out);
    field_add_label(cluster, ", reason: ", node->reason, out);
}

/* MANAGER_NONE if the nodes differ. */
static Manager shared_manager(const Cluster *cluster)
{
    for (int n = 1; n < cluster->node_count; n++) {
        if (cluster->nodes[n].manager != cluster->nodes[0].manager)
            return MANAGER_NONE;
    }
    return cluster->node_count ? cluster->nodes[0].manager : MANAGER_NONE;
}

static void add_nodes(const Cluster *cluster, bool with_defaults, Text *out)
{
    const GpuModel *usual = with_defaults ? commonest_model(cluster) : NULL;
    add_line(out, "model: ", usual ? usual->name : NULL);
    const Manager manager = with_defaults ? shared_manager(cluster) : MANAGER_NONE;
    add_line(out, "manager: ", manager == MANAGER_NONE ? NULL : manager_name(manager));
    text_add(out, cluster->node_count ? "nodes:\n" : "nodes: []\n");
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        field_add(out, "  - {name: ", node->name);
        add_gpus(cluster, node, usual, out);
        add_node_details(cluster, node, manager, out);
        add_uuids(&cluster->gpus[node->first_gpu], node->gpu_count, out);
        text_add(out, "}\n");
    }
}

static bool is_drained(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].drained;
}

static bool is_cordoned(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].cordoned;
}

/* A card that cannot do MIG is always whole, so it is not listed. */
static bool is_whole(const Cluster *cluster, int gpu)
{
    return cluster->gpus[gpu].whole && cluster_model(cluster, gpu)->profile_count;
}

static void add_marks(const Cluster *cluster, const char *key,
                      bool (*is_marked)(const Cluster *, int), Text *out)
{
    AUTO(text_free) Text scratch = {0};
    int written = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        int marked = 0;
        for (int i = 0; i < node->gpu_count; i++)
            marked += is_marked(cluster, node->first_gpu + i);
        if (marked && !written)
            text_addf(out, "%s: [", key);
        if (marked == node->gpu_count) {
            field_add_separator(out, written++);
            scalar_add(out, node->name);
            continue;
        }
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            if (is_marked(cluster, gpu)) {
                field_add_separator(out, written++);
                field_add_gpu_name(cluster, gpu, &scratch, out);
            }
        }
    }
    if (written)
        text_add(out, "]\n");
}

static void add_cluster(const Cluster *cluster, bool with_defaults, Text *out)
{
    text_addf(out, "version: %d\n", SCENARIO_VERSION);
    add_line(out, "name: ", cluster->name);
    add_line(out, "description: ", cluster->description);
    add_defined_models(cluster->registry, out);
    add_nodes(cluster, with_defaults, out);
    add_marks(cluster, "drain", is_drained, out);
    add_marks(cluster, "cordon", is_cordoned, out);
    add_marks(cluster, "whole", is_whole, out);
    write_workloads(cluster, out);
}

void scenario_write(const Cluster *cluster, Text *out)
{
    add_cluster(cluster, true, out);
}

void scenario_write_in_full(const Cluster *cluster, Text *out)
{
    add_cluster(cluster, false, out);
}
