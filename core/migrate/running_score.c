#include "core/migrate/running_score.h"

#include <math.h>

#include "core/problem/objective.h"

RunningScore running_score_new(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    const Metrics before = metrics_measure(cluster, cluster->at);
    Problem without_targets = *problem;
    without_targets.limits.target_gpus = NO_LIMIT;
    without_targets.limits.target_cost = NO_LIMIT;
    return (RunningScore){problem,
                          problem_score(&without_targets, cluster->at, &before, &(Cost){0}),
                          .counts_crowding = objective_has(&problem->objective, TERM_CROWDING),
                          .arrivals = alloc_array(cluster->node_count, sizeof(int))};
}

void running_score_free(RunningScore *running)
{
    free(running->arrivals);
}

static int cost_of(const RunningScore *running, const Node *node)
{
    return (int)round(cluster_node_cost(node) / running->problem->objective.cost_unit);
}

static void count_waiting(RunningScore *running, int workload, int sign)
{
    const Cluster *cluster = running->problem->cluster;
    if (!slot_pending(cluster->at[workload])) {
        running->stopped += sign;
        return;
    }
    const int size = cluster_pending_profile(cluster, workload, NULL)->memory;
    const Term term =
        objective_priority_term(&running->problem->objective, cluster_priority(cluster, workload));
    running->score.of[TERM_PENDING] += sign * size;
    running->score.of[term] += term == TERM_PENDING ? 0 : sign * size;
}

/* The sums that are above their limits by this instance. */
static int crowding_of(const Board *board, Instance instance)
{
    const Cluster *cluster = board->cluster;
    const BoardGpu *on = &board->gpus[instance.slot.gpu];
    const int group = cluster->workloads[instance.workload].group;
    int members_here = 0;
    for (SliceMask rest = on->first_slices; group != NO_LABEL && rest;
         rest &= (SliceMask)(rest - 1))
        members_here += cluster->workloads[on->owner[slice_first(rest)]].group == group;
    Charge charges[MAX_CHARGES];
    int crowding = 0;
    for (int i = caps_charges(cluster, instance.workload, instance.slot.gpu, charges); i-- > 0;)
        crowding += board_cap_sum(board, &charges[i]) > charges[i].limit &&
                    (members_here < 2 || cap_info(charges[i].cap)->level != LEVEL_GPU);
    return crowding;
}

void running_score_instance(RunningScore *running, const Board *board, Instance instance,
                            int node_load, int sign)
{
    const Cluster *cluster = board->cluster;
    const Slot slot = instance.slot;
    int *of = running->score.of;
    if (slot_waiting(slot))
        count_waiting(running, instance.workload, sign);
    if (slot_pending(slot))
        return;
    const Profile *profile = cluster_profile_at(cluster, instance.workload, slot);
    of[TERM_WASTAGE] +=
        sign * wastage_total(model_wastage(cluster_model(cluster, slot.gpu), profile, slot.start));
    of[TERM_STRANDED] += cluster->gpus[slot.gpu].drained ? sign * profile->memory : 0;
    of[TERM_UNRESIZED] += slot.mark == MARK_OLD_SIZE ? sign : 0;
    of[TERM_GPUS] += slice_count(board->gpus[slot.gpu].first_slices) == 1 ? sign : 0;
    if (node_load == 1)
        of[TERM_NODE_COST] += sign * cost_of(running, cluster_node_of(cluster, slot.gpu));
    if (running->counts_crowding)
        of[TERM_CROWDING] += sign * crowding_of(board, instance);
}

void running_score_step(RunningScore *running, const Step *step, bool is_first, int sign)
{
    const Cluster *cluster = running->problem->cluster;
    int *of = running->score.of;
    of[TERM_WAVES] += sign * (step->wave - 1);
    of[TERM_REPARTITIONS] += step->action == ACTION_REPARTITION ? sign : 0;
    of[TERM_WAITS] += step->action == ACTION_WAIT ? sign : 0;
    of[TERM_DOWNTIME] += step->action == ACTION_STOP ? sign : 0;
    if (step->action == ACTION_MOVE || step->action == ACTION_STOP) {
        of[is_first ? TERM_MOVES : TERM_STAGING] += sign;
        of[TERM_MOVED] +=
            is_first ? sign * cluster_profile_at(cluster, step->workload, step->from)->memory : 0;
    }
    const int node = slot_pending(step->to) ? NO_NODE : cluster->gpus[step->to.gpu].node;
    if (node != NO_NODE && cluster->nodes[node].bought &&
        (running->arrivals[node] += sign) == (sign > 0))
        of[TERM_PURCHASE] += sign * cost_of(running, &cluster->nodes[node]);
}
