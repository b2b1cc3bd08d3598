#include "core/plan/roll/step_order.h"

#include "core/problem/budget.h"

/* The table's numbered entries hold 1 + a step: for each slice, the last that left it; for each
 * node, the last that left it, and its maintenance; and for each workload, its last. The others are
 * named by these. */
enum {
    KEY_WIDTH,   /* the steps in a wave */
    KEY_MOVING,  /* a service's moves in a wave */
    KEY_STOPPED, /* a service's replicas that are stopped */
    /* Three lists of the steps that give a service room again under a limit. Item 0 is the length,
     * and item n is 1 + the step that ends last among the first n. */
    KEY_LEFT_NODE,
    KEY_LEFT_ZONE,
    KEY_STARTED,
};

static int slice_entry(int gpu, int slice)
{
    return gpu * MODEL_MAX_SLICES + slice;
}

static int left_entry(const Cluster *cluster, int node)
{
    return slice_entry(cluster->gpu_count, 0) + 2 * node;
}

static int maintained_entry(const Cluster *cluster, int node)
{
    return left_entry(cluster, node) + 1;
}

static int workload_entry(const Cluster *cluster, int workload)
{
    return left_entry(cluster, cluster->node_count) + workload;
}

StepOrder step_order_new(const Board *board, const Schedule *schedule)
{
    const Cluster *cluster = board->cluster;
    return (StepOrder){board, schedule,
                       undo_table_new(workload_entry(cluster, cluster->workload_count))};
}

void step_order_free(StepOrder *order)
{
    undo_table_free(&order->table);
}

static int step_in(const StepOrder *order, int entry)
{
    return undo_table_get(&order->table, entry) - 1;
}

static int later(const StepOrder *order, int a, int b)
{
    const Step *steps = order->schedule->steps;
    return b == NO_STEP || (a != NO_STEP && steps[a].wave >= steps[b].wave) ? a : b;
}

static void keep_later(StepOrder *order, int entry, int step)
{
    undo_table_set(&order->table, entry, 1 + later(order, step_in(order, entry), step));
}

static int value_of(StepOrder *order, UndoKey key)
{
    return undo_table_get(&order->table, undo_table_entry(&order->table, key));
}

static void add_to(StepOrder *order, UndoKey key, int change)
{
    const int entry = undo_table_entry(&order->table, key);
    undo_table_set(&order->table, entry, undo_table_get(&order->table, entry) + change);
}

static void append(StepOrder *order, UndoKey list, int step)
{
    add_to(order, list, 1);
    const int length = value_of(order, list);
    list.of[3] = length - 1;
    const int before = length > 1 ? value_of(order, list) - 1 : NO_STEP;
    list.of[3] = length;
    undo_table_set(&order->table, undo_table_entry(&order->table, list),
                   1 + later(order, before, step));
}

/* With `spare` places to spare under the limit, that many of the list's steps may still be to come.
 */
static int cause_in_list(StepOrder *order, UndoKey list, int spare)
{
    list.of[3] = value_of(order, list) - max_int(0, spare);
    return list.of[3] > 0 ? value_of(order, list) - 1 : NO_STEP;
}

/* Whether the step changes a limited count of replicas at this level, at its end on `gpu`. */
static bool changes_count(const Cluster *cluster, const Step *step, Level level, int gpu)
{
    const bool stays_in_zone = level == LEVEL_ZONE && step->action == ACTION_MOVE &&
                               cluster_domain(cluster, level, step->from.gpu) ==
                                   cluster_domain(cluster, level, step->to.gpu);
    return cluster_leads(cluster, step->workload) && !stays_in_zone &&
           cluster_limit(cluster, step->workload, level, gpu) != NO_LIMIT;
}

static UndoKey left_list(const Cluster *cluster, int workload, Level level, int gpu)
{
    return (UndoKey){{level == LEVEL_NODE ? KEY_LEFT_NODE : KEY_LEFT_ZONE,
                      cluster->workloads[workload].service, cluster_domain(cluster, level, gpu)}};
}

static int cause_of_arrival(StepOrder *order, const Step *step)
{
    const Cluster *cluster = order->board->cluster;
    const int w = step->workload;
    const int gpu = step->to.gpu;
    const GpuModel *model = cluster_model(cluster, gpu);
    const Profile *profile = cluster_profile_at(cluster, w, step->to);
    /* These two rules look at the whole GPU. */
    const bool whole =
        profile->media != MEDIA_PLAIN || cluster_limit(cluster, w, LEVEL_GPU, gpu) != NO_LIMIT;
    const SliceMask needed = model_mask(model, profile, step->to.start);
    int cause = step_in(order, maintained_entry(cluster, cluster->gpus[gpu].node));
    for (int slice = 0; slice < model->memory; slice++) {
        if (whole || needed >> slice & 1)
            cause = later(order, cause, step_in(order, slice_entry(gpu, slice)));
    }
    for (Level level = LEVEL_NODE; level < LEVEL_COUNT; level++) {
        if (!changes_count(cluster, step, level, gpu))
            continue;
        const int spare = cluster_limit(cluster, w, level, gpu) - 1 -
                          replica_counts_get(&order->board->replicas, cluster,
                                             cluster->workloads[w].service, level, gpu);
        cause = later(order, cause, cause_in_list(order, left_list(cluster, w, level, gpu), spare));
    }
    return cause;
}

static bool limits_stops(const Cluster *cluster, int workload)
{
    const Service *service = cluster_service(cluster, workload);
    return service && service->max_unavailable != NO_LIMIT && cluster_leads(cluster, workload);
}

int step_order_cause(StepOrder *order, const Step *step)
{
    const Cluster *cluster = order->board->cluster;
    if (step_is_of_node(step))
        return step_in(order, left_entry(cluster, step->node));
    int cause = step_order_last_of(order, step->workload);
    if (!slot_pending(step->to))
        cause = later(order, cause, cause_of_arrival(order, step));
    if (step->action == ACTION_STOP && limits_stops(cluster, step->workload)) {
        const int service = cluster->workloads[step->workload].service;
        const int spare = cluster->services[service].max_unavailable - 1 -
                          value_of(order, (UndoKey){{KEY_STOPPED, service}});
        cause = later(order, cause, cause_in_list(order, (UndoKey){{KEY_STARTED, service}}, spare));
    }
    return cause;
}

bool step_order_may_stop(StepOrder *order, int workload)
{
    const Cluster *cluster = order->board->cluster;
    if (!limits_stops(cluster, workload))
        return true;
    const int service = cluster->workloads[workload].service;
    const BudgetUse use = {.stopped = value_of(order, (UndoKey){{KEY_STOPPED, service}})};
    return budget_allows(&use, &cluster->services[service], ACTION_STOP);
}

static bool uses_surge(const Cluster *cluster, const Step *step)
{
    return step->action == ACTION_MOVE && cluster_leads(cluster, step->workload) &&
           cluster_service(cluster, step->workload) &&
           cluster_service(cluster, step->workload)->max_surge != NO_LIMIT;
}

static bool has_room(StepOrder *order, const Step *step, int count, int wave, const Limits *limits)
{
    const Cluster *cluster = order->board->cluster;
    if (limits->max_parallel != NO_LIMIT &&
        value_of(order, (UndoKey){{KEY_WIDTH, wave}}) + count > limits->max_parallel)
        return false;
    if (!uses_surge(cluster, step))
        return true;
    const int service = cluster->workloads[step->workload].service;
    const BudgetUse use = {.moving = value_of(order, (UndoKey){{KEY_MOVING, service, wave}})};
    return budget_allows(&use, &cluster->services[service], ACTION_MOVE);
}

int step_order_first_wave(StepOrder *order, const Step *step, int count, int wave,
                          const Limits *limits)
{
    while (!has_room(order, step, count, wave, limits))
        wave++;
    return wave;
}

static void record_departure(StepOrder *order, int index)
{
    const Cluster *cluster = order->board->cluster;
    const Step *step = &order->schedule->steps[index];
    const int gpu = step->from.gpu;
    const GpuModel *model = cluster_model(cluster, gpu);
    const Profile *profile = cluster_profile_at(cluster, step->workload, step->from);
    const SliceMask freed = model_mask(model, profile, step->from.start);
    for (int slice = 0; slice < model->memory; slice++) {
        if (profile->media == MEDIA_ALL || freed >> slice & 1)
            keep_later(order, slice_entry(gpu, slice), index);
    }
    keep_later(order, left_entry(cluster, cluster->gpus[gpu].node), index);
    for (Level level = LEVEL_NODE; level < LEVEL_COUNT; level++) {
        if (changes_count(cluster, step, level, gpu))
            append(order, left_list(cluster, step->workload, level, gpu), index);
    }
}

void step_order_record(StepOrder *order, int index, const Limits *limits)
{
    const Cluster *cluster = order->board->cluster;
    const Step *step = &order->schedule->steps[index];
    if (limits->max_parallel != NO_LIMIT)
        add_to(order, (UndoKey){{KEY_WIDTH, step->wave}}, 1);
    if (step_is_of_node(step)) {
        keep_later(order, maintained_entry(cluster, step->node), index);
        return;
    }
    keep_later(order, workload_entry(cluster, step->workload), index);
    if (!slot_pending(step->from))
        record_departure(order, index);
    const int service = cluster->workloads[step->workload].service;
    if (uses_surge(cluster, step))
        add_to(order, (UndoKey){{KEY_MOVING, service, step->wave}}, 1);
    if (step->action == ACTION_STOP && limits_stops(cluster, step->workload))
        add_to(order, (UndoKey){{KEY_STOPPED, service}}, 1);
    if (step->action == ACTION_START && limits_stops(cluster, step->workload)) {
        add_to(order, (UndoKey){{KEY_STOPPED, service}}, -1);
        append(order, (UndoKey){{KEY_STARTED, service}}, index);
    }
}

int step_order_last_of(const StepOrder *order, int workload)
{
    return step_in(order, workload_entry(order->board->cluster, workload));
}
