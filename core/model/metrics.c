#include "core/model/metrics.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/number.h"
#include "core/model/caps.h"
#include "core/model/rules.h"
#include "core/model/spread.h"

#define STATE(name, label) #name, label, .field = offsetof(Metrics, name)
#define COST(name, label) #name, label, .field = offsetof(Cost, name)

static const MetricInfo table[METRIC_ALL] = {
    [METRIC_GPUS] = {STATE(gpus_used, "GPUs used")},
    [METRIC_NODES] = {STATE(nodes_used, "Nodes used")},
    [METRIC_COMPUTE_WASTAGE] = {STATE(compute_wastage, "Compute slices wasted")},
    [METRIC_MEMORY_WASTAGE] = {STATE(memory_wastage, "Memory slices wasted")},
    [METRIC_COMPUTE_UTILIZATION] = {STATE(compute_utilization, "Compute utilization"), UNIT_PERCENT,
                                    .more_is_better = true},
    [METRIC_MEMORY_UTILIZATION] = {STATE(memory_utilization, "Memory utilization"), UNIT_PERCENT,
                                   .more_is_better = true},
    [METRIC_AVAILABILITY] = {STATE(availability, "Slices available"), .more_is_better = true},
    [METRIC_PENDING] = {STATE(pending_size, "Slices pending")},
    [METRIC_STRANDED] = {STATE(stranded_size, "Slices on drained GPUs")},
    [METRIC_UNRESIZED] = {STATE(unresized, "Resizes not made"), .rare = true},
    [METRIC_CROWDING] = {STATE(crowding, "Replicas over a limit"), .rare = true},
    [METRIC_NODE_COST] = {STATE(node_cost, "Cost of nodes used"), UNIT_COST, .rare = true},
    [METRIC_MOVES] = {COST(moves, "Workloads moved")},
    [METRIC_MOVED] = {COST(moved_size, "Slices moved")},
    [METRIC_MIGRATED] = {COST(migration_size, "Slices that change GPU")},
    [METRIC_SEQUENTIAL] = {COST(sequential_migrations, "Sequential migrations")},
    [METRIC_STAGING] = {COST(staging_moves, "Staging moves")},
    [METRIC_DOWNTIME] = {COST(downtime, "Stops (downtime)")},
    [METRIC_WAVES] = {COST(waves, "Waves")},
    [METRIC_MOVED_TOTAL] = {COST(moved_total, "Slices in all moves"), .rare = true},
    [METRIC_REPARTITIONS] = {COST(repartitions, "Nodes repartitioned"), .rare = true},
    [METRIC_ROUNDS] = {COST(rounds, "Rounds"), .rare = true},
    [METRIC_WAITS] = {COST(waits, "Jobs waited for"), .rare = true},
    [METRIC_WAITED] = {COST(waited_seconds, "Longest wait"), UNIT_SECONDS, .rare = true},
    [METRIC_PURCHASE] = {COST(purchase_cost, "Cost of nodes bought"), UNIT_COST, .rare = true},
    [METRIC_WIDEST_WAVE] = {COST(widest_wave, "Most steps in a wave")},
    [METRIC_MOST_DOWN] = {COST(most_down, "Most nodes down")},
    [METRIC_SECONDS] = {COST(seconds, "Estimate"), UNIT_SECONDS},
};

const MetricInfo *metric_info(Metric metric)
{
    return &table[metric];
}

MetricValues metric_values(const Metrics *metrics, const Cost *cost)
{
    MetricValues values = {0};
    for (Metric metric = 0; metric < METRIC_ALL; metric++) {
        const char *owner = metric < METRIC_FIRST_COST ? (const char *)metrics : (const char *)cost;
        if (!owner)
            continue;
        const void *field = owner + table[metric].field;
        values.of[metric] =
            table[metric].unit == UNIT_COUNT ? *(const int *)field : *(const double *)field;
    }
    return values;
}

bool metric_is_shown(Metric metric, const MetricValues *before, const MetricValues *after)
{
    if (metric == METRIC_MOVED_TOTAL)
        return after->of[metric] != after->of[METRIC_MOVED];
    if (metric == METRIC_NODE_COST)
        return after->of[METRIC_PURCHASE] > 0 ||
               (before && before->of[metric] > 0 && before->of[metric] != after->of[metric]);
    return !table[metric].rare || after->of[metric] != 0 || (before && before->of[metric] != 0);
}

MetricText metric_text(Metric metric, double value)
{
    const MetricUnit unit = table[metric].unit;
    AUTO(text_free) Text text = {0};
    if (unit == UNIT_SECONDS)
        duration_add(&text, value);
    else
        text_addf(&text, unit == UNIT_PERCENT ? "%.1f%%" : "%.10g", value);
    MetricText shown;
    snprintf(shown.text, sizeof shown.text, "%s", text.bytes);
    return shown;
}

int metric_compare(Metric metric, double a, double b)
{
    const int order = (a > b) - (a < b);
    return table[metric].more_is_better ? -order : order;
}

static double percent(int part, int whole)
{
    return whole ? 100.0 * part / whole : 0;
}

static void count_pending(const Cluster *cluster, int workload, Metrics *metrics)
{
    const GpuModel *model;
    const Profile *profile = cluster_pending_profile(cluster, workload, &model);
    metrics->pending_count++;
    if (profile) {
        metrics->pending_size += profile->memory;
        metrics->availability -= min_int(profile->memory, model->compute);
    }
}

static int count_crowding(const Cluster *cluster, const Slot *at)
{
    bool limited = false;
    for (int w = 0; !limited && cluster->service_count && w < cluster->workload_count; w++)
        limited = cap_counts_replicas(caps_first(cluster, w));
    AUTO_FREE Spread *spreads = limited ? spread_measure(cluster, at) : NULL;
    int crowding = 0;
    for (int s = 0; spreads && s < cluster->service_count; s++)
        crowding += spreads[s].crowding;
    return crowding;
}

Metrics metrics_measure(const Cluster *cluster, const Slot *at)
{
    Metrics metrics = {0};
    SliceMask *covered = alloc_array(cluster->gpu_count, sizeof *covered);
    int compute = 0;
    int memory = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_waiting(at[w]))
            count_pending(cluster, w, &metrics);
        if (slot_pending(at[w]))
            continue;
        metrics.unresized += at[w].mark == MARK_OLD_SIZE;
        const GpuModel *model = cluster_model(cluster, at[w].gpu);
        const Profile *profile = cluster_profile_at(cluster, w, at[w]);
        const Wastage wastage = model_wastage(model, profile, at[w].start);
        covered[at[w].gpu] |= model_mask(model, profile, at[w].start);
        compute += profile->compute;
        memory += profile->memory;
        metrics.compute_wastage += wastage.compute;
        metrics.memory_wastage += wastage.memory;
        if (cluster->gpus[at[w].gpu].drained)
            metrics.stranded_size += profile->memory;
    }

    int compute_of_used = 0;
    int memory_of_used = 0;
    int last_node = -1;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const GpuModel *model = cluster_model(cluster, g);
        if (!gpu_closed(&cluster->gpus[g]))
            metrics.availability += slice_count(model->compute_mask & (SliceMask)~covered[g]);
        if (!covered[g])
            continue;
        metrics.gpus_used++;
        if (cluster->gpus[g].node != last_node) {
            metrics.nodes_used++;
            metrics.node_cost += cluster_node_cost(cluster_node_of(cluster, g));
        }
        last_node = cluster->gpus[g].node;
        compute_of_used += model->compute;
        memory_of_used += model->memory;
    }
    free(covered);
    metrics.crowding = count_crowding(cluster, at);
    metrics.compute_utilization = percent(compute, compute_of_used);
    metrics.memory_utilization = percent(memory, memory_of_used);
    return metrics;
}

Cost metrics_cost(const Cluster *cluster, const Slot *at)
{
    Cost cost = {0};
    Occupancy *before = alloc_array(cluster->gpu_count, sizeof *before);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot from = cluster->at[w];
        if (!slot_pending(from))
            occupancy_add(&before[from.gpu], cluster_model(cluster, from.gpu),
                          cluster_profile_at(cluster, w, from), from.start);
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot from = cluster->at[w];
        if (slot_pending(from) || slot_pending(at[w]) || slot_equal(from, at[w]))
            continue;
        const int size = cluster_profile_at(cluster, w, from)->memory;
        cost.moves++;
        cost.moved_size += size;
        if (at[w].gpu != from.gpu)
            cost.migration_size += size;
        cost.sequential_migrations +=
            rules_check(cluster_model(cluster, at[w].gpu), &before[at[w].gpu],
                        cluster_profile_at(cluster, w, at[w]), at[w].start, NULL) != REFUSAL_NONE;
    }
    free(before);
    return cost;
}
