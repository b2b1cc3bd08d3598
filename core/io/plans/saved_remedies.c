#include "core/io/plans/saved_remedies.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/scenario/fields.h"

ShortText saved_term_name(Term term)
{
    ShortText name;
    if (term >= TERM_PRIORITY)
        snprintf(name.text, sizeof name.text, "priority_%d", term - TERM_PRIORITY);
    else
        snprintf(name.text, sizeof name.text, "%s", term_info(term)->key);
    return name;
}

Term saved_term_find(const char *name)
{
    Term term = 0;
    while (term < TERM_ALL && strcmp(saved_term_name(term).text, name) != 0)
        term++;
    return term;
}

static void add_workload(const Cluster *cluster, const char *key, int workload, Text *out)
{
    if (workload != NO_WORKLOAD)
        field_add(out, key, cluster->workloads[workload].name);
}

static void add_remedy(const Cluster *cluster, const Remedy *remedy, Text *out)
{
    AUTO(text_free) Text scratch = {0};
    text_addf(out, "      - {aim: %s, obstacle: %s, fix: %s", remedy_aim_key(remedy->aim),
              remedy_obstacle_key(remedy->obstacle), remedy_fix_key(remedy->fix));
    if (remedy->node != NO_NODE)
        field_add(out, ", node: ", cluster->nodes[remedy->node].name);
    if (remedy->gpu != NO_GPU) {
        text_add(out, ", gpu: ");
        field_add_gpu_name(cluster, remedy->gpu, &scratch, out);
    }
    add_workload(cluster, ", workload: ", remedy->workload, out);
    add_workload(cluster, ", blocker: ", remedy->blocker, out);
    add_workload(cluster, ", stopped: ", remedy->stopped, out);
    if (remedy->limit != LIMIT_COUNT)
        field_add(out, ", limit: ", limit_info(remedy->limit)->flag);
    if (remedy->quota >= 0)
        field_add(out, ", quota: ", cluster->quotas[remedy->quota].name);
    if (remedy->fix == FIX_WAIT)
        field_add_number(out, ", seconds: ", remedy->seconds);
    if (remedy->fix == FIX_DOWNTIME)
        text_addf(out, ", more_stopped: %d", remedy->more_stopped);
    if (remedy->fix == FIX_SPARE_NODE) {
        field_add(out, ", model: ", cluster->registry->models[remedy->model]->name);
        text_addf(out, ", gpus: %d", remedy->gpus);
    }
    for (int i = 0; i < remedy->raise_count; i++) {
        field_add_label(cluster, i ? ", " : ", raises: {", remedy->raises[i].owner, out);
        text_addf(out, ": %lld%s", remedy->raises[i].amount,
                  i + 1 < remedy->raise_count ? "" : "}");
    }
    if (remedy->aim == AIM_GAIN)
        text_addf(out, ", term: %s, value: %d, value_now: %d", saved_term_name(remedy->term).text,
                  remedy->value, remedy->value_now);
    field_add_flag(out, "checked", remedy->checked);
    text_add(out, "}\n");
}

static void add_loss(const Cluster *cluster, Level level, const SurvivalLoss *loss, Text *out)
{
    AUTO(text_free) Text name = {0};
    text_addf(out, "    %s_losses: {count: %d", level_noun(level), loss->count);
    field_add_flag(out, "proved", loss->proved);
    for (int i = 0; i < min_int(loss->count, COUNT_OF(loss->areas)); i++) {
        area_add_name(cluster, loss->areas[i], text_clear(&name));
        field_add(out, i ? ", " : ", worst: [", name.bytes);
    }
    text_add(out, "]}\n");
}

void saved_remedies_write(const Cluster *cluster, const Remedies *remedies, Text *out)
{
    text_add(out, remedies->count ? "    remedies:\n" : "");
    for (int i = 0; i < remedies->count; i++)
        add_remedy(cluster, &remedies->of[i], out);
    if (remedies->more)
        text_addf(out, "    more_remedies: %d\n", remedies->more);
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        if (remedies->losses[level].count)
            add_loss(cluster, level, &remedies->losses[level], out);
    }
}

static bool has_text(const Value *map, const char *key, const char *text)
{
    return strcmp(value_text_at(map, key), text) == 0;
}

/* Whether it has all that its words name. */
static bool is_complete(const Remedy *remedy)
{
    const bool has_subject = remedy->aim == AIM_PLACE      ? remedy->workload != NO_WORKLOAD
                             : remedy->aim == AIM_FREE_GPU ? remedy->gpu != NO_GPU
                             : remedy->aim == AIM_GAIN     ? remedy->term != TERM_ALL
                                                           : remedy->node != NO_NODE;
    const bool names_limit = remedy->obstacle == OBSTACLE_LIMIT || remedy->fix == FIX_LIMIT;
    return has_subject && (!names_limit || remedy->limit != LIMIT_COUNT) &&
           (remedy->obstacle == OBSTACLE_LIMIT || remedy->blocker != NO_WORKLOAD ||
            (remedy->obstacle == OBSTACLE_NO_ROOM && remedy->aim == AIM_PLACE)) &&
           (remedy->obstacle != OBSTACLE_QUOTA || remedy->quota >= 0) &&
           (remedy->fix != FIX_DOWNTIME || remedy->stopped != NO_WORKLOAD) &&
           (remedy->fix != FIX_SPARE_NODE || remedy->model >= 0);
}

static void read_names(const Value *map, const Cluster *cluster, Remedy *remedy)
{
    Area area;
    if (value_get(map, "gpu") &&
        area_find(cluster, value_text_at(map, "gpu"), &area, &(Error){0}) && area.kind == AREA_GPU)
        remedy->gpu = area.index;
    remedy->node = cluster_find_node(cluster, value_text_at(map, "node"));
    remedy->workload = cluster_find_workload(cluster, value_text_at(map, "workload"));
    remedy->blocker = cluster_find_workload(cluster, value_text_at(map, "blocker"));
    remedy->stopped = cluster_find_workload(cluster, value_text_at(map, "stopped"));
    remedy->model = registry_find_model(cluster->registry, value_text_at(map, "model"));
    remedy->term = saved_term_find(value_text_at(map, "term"));
    for (int q = 0; q < cluster->quota_count; q++)
        remedy->quota = has_text(map, "quota", cluster->quotas[q].name) ? q : remedy->quota;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
        remedy->limit = has_text(map, "limit", limit_info(limit)->flag) ? limit : remedy->limit;
}

static bool read_remedy(const Value *map, const Cluster *cluster, Remedy *remedy, Faults *faults)
{
    *remedy = remedy_for(AIM_DRAIN, NO_NODE);
    while (remedy->aim <= AIM_GAIN && !has_text(map, "aim", remedy_aim_key(remedy->aim)))
        remedy->aim++;
    while (remedy->obstacle <= OBSTACLE_LIMIT &&
           !has_text(map, "obstacle", remedy_obstacle_key(remedy->obstacle)))
        remedy->obstacle++;
    while (remedy->fix <= FIX_LIMIT && !has_text(map, "fix", remedy_fix_key(remedy->fix)))
        remedy->fix++;
    read_names(map, cluster, remedy);
    remedy->more_stopped = max_int(value_int_at(map, "more_stopped"), 0);
    remedy->gpus = value_int_at(map, "gpus");
    remedy->value = value_int_at(map, "value");
    remedy->value_now = value_int_at(map, "value_now");
    value_read_number(value_get(map, "seconds"), 0, INT32_MAX, &remedy->seconds, faults);
    value_read_flag(value_get(map, "checked"), &remedy->checked, faults);
    for (const Value *each = value_members(value_get(map, "raises"));
         each && remedy->raise_count < MAX_RAISES; each = each->next) {
        const Charge raise = {CAP_QUOTA, registry_find_label(cluster->registry, each->key),
                              .amount = strtoll(each->text, NULL, 10)};
        if (raise.owner == NO_LABEL || raise.amount < 0)
            return false;
        remedy->raises[remedy->raise_count++] = raise;
    }
    return remedy->aim <= AIM_GAIN && remedy->obstacle <= OBSTACLE_LIMIT &&
           remedy->fix <= FIX_LIMIT && is_complete(remedy);
}

static void read_loss(const Value *map, const Cluster *cluster, SurvivalLoss *loss, Faults *faults)
{
    const Value *name = value_items(value_get(map, "worst"));
    loss->count = max_int(value_int_at(map, "count"), 0);
    value_read_flag(value_get(map, "proved"), &loss->proved, faults);
    for (int i = 0; i < min_int(loss->count, COUNT_OF(loss->areas)); i++, name = name->next) {
        if (!name || !area_find(cluster, name->text, &loss->areas[i], &(Error){0})) {
            faults_add(faults, map->line, "this names no node or zone of the cluster");
            return;
        }
    }
}

void saved_remedies_read(const Value *map, const Cluster *cluster, Remedies *remedies,
                         Faults *faults)
{
    *remedies = (Remedies){.more = max_int(value_int_at(map, "more_remedies"), 0)};
    for (const Value *item = value_items(value_get(map, "remedies")); item; item = item->next) {
        Remedy remedy;
        if (read_remedy(item, cluster, &remedy, faults))
            remedies_add(remedies, &remedy);
        else
            faults_add(faults, item->line, "this is no remedy for this cluster");
    }
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        AUTO(text_free) Text key = text_format("%s_losses", level_noun(level));
        read_loss(value_get(map, key.bytes), cluster, &remedies->losses[level], faults);
    }
}
