#include "core/problem/replay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A workload that steps aside and comes back has moved, although it ends where it began. */
static void count_departures(const Cluster *cluster, const Schedule *schedule, const Slot *at,
                             Cost *cost)
{
    AUTO_FREE bool *counted = alloc_array(cluster->workload_count, sizeof *counted);
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        const int w = step->workload;
        if (step->action == ACTION_WAIT) {
            cost->waits++;
            cost->waited_seconds = fmax(cost->waited_seconds, cluster->workloads[w].ends_in);
        }
        if (step->action != ACTION_MOVE && step->action != ACTION_STOP)
            continue;
        cost->staging_moves++;
        cost->downtime += step->action == ACTION_STOP;
        cost->moved_total += cluster_profile_at(cluster, w, step->from)->memory;
        if (!counted[w] && !slot_pending(cluster->at[w]) &&
            (slot_equal(cluster->at[w], at[w]) || slot_gone(at[w]))) {
            cost->moves++;
            cost->moved_size += cluster_profile_at(cluster, w, cluster->at[w])->memory;
        }
        counted[w] = true;
    }
    cost->staging_moves -= cost->moves;
}

static void count_waves(const Schedule *schedule, Cost *cost)
{
    cost->waves = schedule_waves(schedule);
    for (int first = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        int down = 0;
        for (int s = first; s < end; s++) {
            down += schedule->steps[s].action == ACTION_MAINTAIN;
            cost->repartitions += schedule->steps[s].action == ACTION_REPARTITION;
        }
        cost->widest_wave = max_int(cost->widest_wave, end - first);
        cost->most_down = max_int(cost->most_down, down);
        cost->maintained += down;
        cost->rounds += down > 0;
    }
}

/* A node on offer is bought if any step needs it, even if only for staging. */
static double purchase_cost(const Cluster *cluster, const Schedule *schedule)
{
    AUTO_FREE bool *owned = alloc_array(cluster->node_count, sizeof *owned);
    double cost = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]))
            owned[cluster->gpus[cluster->at[w].gpu].node] = true;
    }
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        const int node = slot_pending(step->to) ? NO_NODE : cluster->gpus[step->to.gpu].node;
        if (node != NO_NODE && cluster->nodes[node].bought && !owned[node]) {
            owned[node] = true;
            cost += cluster_node_cost(&cluster->nodes[node]);
        }
    }
    return cost;
}

Cost cost_measure(const Cluster *cluster, const Schedule *schedule, const Slot *at,
                  const Timing *timing)
{
    Cost cost = metrics_cost(cluster, at);
    count_departures(cluster, schedule, at, &cost);
    count_waves(schedule, &cost);
    /* Bought nodes are the last. */
    if (cluster->node_count && cluster->nodes[cluster->node_count - 1].bought)
        cost.purchase_cost = purchase_cost(cluster, schedule);
    cost.seconds = timing_total(timing, cluster, schedule);
    return cost;
}

Replay replay_new(const Cluster *cluster, const Schedule *schedule)
{
    return (Replay){.schedule = schedule,
                    .board = board_new(cluster, cluster->at),
                    .at = cluster_copy_placement(cluster),
                    .last_step = alloc_filled(cluster->workload_count, NO_STEP),
                    .down_in = alloc_array(cluster->node_count, sizeof(int)),
                    .budgets = alloc_array(cluster->service_count, sizeof(BudgetUse))};
}

void replay_free(Replay *replay)
{
    board_free(&replay->board);
    free(replay->at);
    free(replay->last_step);
    free(replay->down_in);
    free(replay->budgets);
    *replay = (Replay){0};
}

static bool is_stopped(const Replay *replay, int workload)
{
    const int last = replay->last_step[workload];
    return last != NO_STEP && replay->schedule->steps[last].action == ACTION_STOP;
}

static bool refuse(const Replay *replay, const Step *step, const char *why, Error *error)
{
    const Cluster *cluster = replay->board.cluster;
    return error_set(error, ERROR_SYSTEM, "the plan failed its replay: wave %d cannot %s %s: %s",
                     replay->wave, schedule_action_name(step->action),
                     step_is_of_node(step) ? cluster->nodes[step->node].name
                                           : cluster->workloads[step->workload].name,
                     why);
}

/* Each of these says what is wrong with a step, or gives NULL. */

static const char *layout_fault(const Cluster *cluster, const Node *node, const GpuLayout *layouts)
{
    const char *only = NULL;
    bool open = false;
    for (int i = 0; i < node->gpu_count; i++) {
        const Gpu *gpu = &cluster->gpus[node->first_gpu + i];
        const GpuModel *model = cluster_model(cluster, node->first_gpu + i);
        Occupancy taken = {0};
        for (int slice = 0; slice < MODEL_MAX_SLICES; slice++) {
            const int index = layouts[i].profile_at[slice] - 1;
            if (index < 0)
                continue;
            const Profile *profile = &model->profiles[min_int(index, MODEL_MAX_PROFILES - 1)];
            if (index >= model->profile_count ||
                rules_check(model, &taken, profile, slice * model->unit, NULL) != REFUSAL_NONE)
                return "its new instances do not fit together";
            occupancy_add(&taken, model, profile, slice * model->unit);
            if (model->mode == MODE_WHOLE)
                continue;
            if (node->uniform && only && strcmp(only, profile->name) != 0)
                return "it is uniform, and its new instances are not";
            only = profile->name;
        }
        if (gpu->whole != !taken.covered)
            return "each of its GPUs needs an instance, but for those with MIG off";
        open |= !gpu_closed(gpu) && model->mode != MODE_WHOLE;
    }
    return open ? NULL : "it is cordoned or drained, or has MIG off";
}

static const char *node_fault(Replay *replay, const Step *step)
{
    const Cluster *cluster = replay->board.cluster;
    const Node *node = &cluster->nodes[step->node];
    if (replay->down_in[step->node] == replay->wave)
        return "it has two steps in one wave";
    replay->down_in[step->node] = replay->wave;
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
        if (replay->board.gpus[gpu].occupancy.covered)
            return "it is not empty";
    }
    if (step->action == ACTION_MAINTAIN)
        return NULL;
    if (!manager_is_static(node->manager))
        return "only a static node has a layout to change";
    return layout_fault(cluster, node, &replay->schedule->layouts[step->layout]);
}

static const char *action_fault(const Replay *replay, const Step *step)
{
    const Workload *workload = &replay->board.cluster->workloads[step->workload];
    if (workload->pinned && step->action != ACTION_WAIT)
        return "it is pinned";
    if (replay->last_step[step->workload] >= replay->first)
        return "it has two steps in one wave";
    if (!slot_equal(replay->at[step->workload], step->from) || slot_gone(step->from) ||
        (slot_pending(step->from) && slot_pending(step->to)))
        return "it is not where the step expects it";
    if (step->action != schedule_action(step->from, step->to, is_stopped(replay, step->workload)))
        return "a start must follow a stop, and only a stop has no destination";
    if (workload->quota_paid && step->action != ACTION_PLACE)
        return "its quota was paid for one copy, so it cannot move again in the same plan";
    if (step->to.mark == MARK_OLD_SIZE)
        return "a new instance must have the new size";
    if (step->action == ACTION_REMOVE && !workload->retire)
        return "it is not to be retired";
    if (step->action == ACTION_WAIT && !workload->has_end)
        return "it has no known end";
    if (workload->job &&
        (step->action == ACTION_MOVE || (step->action == ACTION_STOP && !workload->restartable)))
        return "it is a job, and would lose its work";
    if (!slot_pending(step->to) &&
        replay->down_in[replay->board.cluster->gpus[step->to.gpu].node] == replay->wave)
        return "its new node is down";
    return NULL;
}

static const char *budget_fault(Replay *replay, const Step *step)
{
    const Cluster *cluster = replay->board.cluster;
    const Service *service = cluster_service(cluster, step->workload);
    if (!service || !cluster_leads(cluster, step->workload))
        return NULL;
    BudgetUse *use = &replay->budgets[service - cluster->services];
    if (!budget_allows(use, service, step->action))
        return step->action == ACTION_MOVE
                   ? "max_surge: too many replicas of its service would move at once"
                   : "max_unavailable: too many replicas of its service would be stopped";
    budget_begin(use, step->action);
    return NULL;
}

/* Once every step of the wave has begun. */
static const char *group_fault(const Replay *replay, const Step *step)
{
    const Cluster *cluster = replay->board.cluster;
    if (cluster->workloads[step->workload].group == NO_LABEL)
        return NULL;
    const Level level = cluster->workloads[step->workload].same_gpu ? LEVEL_GPU : LEVEL_NODE;
    const Members members = cluster_members(cluster, step->workload);
    for (int m = members.first; m < members.end; m++) {
        const Step *other = replay->last_step[m] < replay->first
                                ? NULL
                                : &replay->schedule->steps[replay->last_step[m]];
        if (!other || other->action != step->action)
            return "the rest of its group does not take the same step";
        if (!slot_pending(step->to) && cluster_domain(cluster, level, step->to.gpu) !=
                                           cluster_domain(cluster, level, other->to.gpu))
            return "its group would be split";
    }
    return NULL;
}

static bool begin_step(Replay *replay, int index, Error *error)
{
    const Step *step = &replay->schedule->steps[index];
    const char *fault = action_fault(replay, step);
    fault = fault ? fault : budget_fault(replay, step);
    if (fault)
        return refuse(replay, step, fault, error);
    if (!slot_pending(step->to)) {
        const Refusal refusal = board_admit(&replay->board, step->workload, step->to);
        if (refusal.kind != REFUSAL_NONE) {
            AUTO(text_free) Text why = {0};
            board_explain(&replay->board, step->workload, step->to, refusal, &why);
            refuse(replay, step, text_string(&why), error);
            return false;
        }
        board_add(&replay->board, step->workload, step->to);
        board_mark_arriving(&replay->board, step->to, true);
    }
    replay->at[step->workload] = step->to;
    replay->last_step[step->workload] = index;
    return true;
}

bool replay_begin_wave(Replay *replay, Error *error)
{
    const Step *steps = replay->schedule->steps;
    replay->wave++;
    replay->first = replay->end;
    replay->end = schedule_wave_end(replay->schedule, replay->first);
    if (steps[replay->first].wave != replay->wave)
        return refuse(replay, &steps[replay->first],
                      "the waves are not numbered from 1 without gaps", error);
    for (int s = replay->first; s < replay->end; s++) {
        const char *fault = step_is_of_node(&steps[s]) ? node_fault(replay, &steps[s]) : NULL;
        if (fault)
            return refuse(replay, &steps[s], fault, error);
    }
    for (int s = replay->first; s < replay->end; s++) {
        if (!step_is_of_node(&steps[s]) && !begin_step(replay, s, error))
            return false;
    }
    for (int s = replay->first; s < replay->end; s++) {
        const char *fault = step_is_of_node(&steps[s]) ? NULL : group_fault(replay, &steps[s]);
        if (fault)
            return refuse(replay, &steps[s], fault, error);
    }
    return true;
}

void replay_end_wave(Replay *replay)
{
    const Cluster *cluster = replay->board.cluster;
    for (int s = replay->first; s < replay->end; s++) {
        const Step *step = &replay->schedule->steps[s];
        if (step->action == ACTION_REPARTITION)
            schedule_repartition(replay->schedule, step, &replay->board);
        if (step_is_of_node(step))
            continue;
        if (!slot_pending(step->from))
            board_remove(&replay->board, step->workload, step->from);
        if (!slot_pending(step->to))
            board_mark_arriving(&replay->board, step->to, false);
        if (cluster_service(cluster, step->workload) && cluster_leads(cluster, step->workload))
            budget_end(&replay->budgets[cluster->workloads[step->workload].service], step->action);
    }
}

Slot *replay_all(const Cluster *cluster, const Schedule *schedule, Error *error)
{
    AUTO(replay_free) Replay replay = replay_new(cluster, schedule);
    bool legal = true;
    while (legal && replay.end < schedule->count) {
        legal = replay_begin_wave(&replay, error);
        if (legal)
            replay_end_wave(&replay);
    }
    for (int w = 0; legal && w < cluster->workload_count; w++) {
        if (is_stopped(&replay, w))
            legal = refuse(&replay, &schedule->steps[replay.last_step[w]], "it never starts again",
                           error);
    }
    Slot *at = legal ? replay.at : NULL;
    if (legal)
        replay.at = NULL;
    return at;
}

Slot *replay_problem(const Problem *problem, const Schedule *schedule, Cost *cost, Error *error)
{
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        const bool allowed = step_is_of_node(step) || step->action == ACTION_REMOVE ||
                             (step->action == ACTION_WAIT ? problem_may_end(problem, step->workload)
                                                          : problem->movable[step->workload]);
        if (!allowed) {
            error_set(error, ERROR_SYSTEM, "the plan failed its replay: %s has to stay where it is",
                      problem->cluster->workloads[step->workload].name);
            return NULL;
        }
    }
    Slot *at = replay_all(problem->cluster, schedule, error);
    if (at)
        *cost = cost_measure(problem->cluster, schedule, at, &problem->limits.timing);
    return at;
}
