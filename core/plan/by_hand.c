/* The steps to a placement that a user made. */
#include "core/plan/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/migrate/order.h"
#include "core/plan/best_plan.h"
#include "core/plan/verdict.h"

/* A user waits for this, so a deadlock is not searched for long. */
static const double SEARCH_SECONDS = 0.5;

static bool refuse(const Board *board, Instance instance, Refusal refusal, Error *error)
{
    Text why = {0};
    board_explain(board, instance.workload, instance.slot, refusal, &why);
    error_set(error, ERROR_INPUT, "%s cannot go there: %s",
              board->cluster->workloads[instance.workload].name, text_string(&why));
    text_free(&why);
    return false;
}

static bool check_change(const Problem *problem, const Board *empty, int workload, Slot to,
                         Error *error)
{
    const Cluster *cluster = problem->cluster;
    const char *name = cluster->workloads[workload].name;
    if (to.mark == MARK_REMOVED && cluster->workloads[workload].retire)
        return true;
    if (to.mark == MARK_ENDED && problem_may_end(problem, workload))
        return true;
    if (slot_pending(to))
        return error_set(error, ERROR_INPUT, "%s was running and has no slot now; give it one",
                         name);
    Refusal refusal = board_admit_slot(empty, workload, to);
    if (refusal.kind == REFUSAL_NONE && !problem->movable[workload]) {
        refusal = board_may_move(cluster, workload);
        if (refusal.kind == REFUSAL_NONE)
            return error_set(error, ERROR_INPUT,
                             "%s can only be stopped and started, since its service has max_surge "
                             "0; allow downtime",
                             name);
    }
    return refusal.kind == REFUSAL_NONE || refuse(empty, (Instance){workload, to}, refusal, error);
}

static bool check_changes(const Problem *problem, const Slot *at, const Schedule *repartitions,
                          Error *error)
{
    const Cluster *cluster = problem->cluster;
    Board empty = schedule_final_board(repartitions, cluster, NULL);
    bool allowed = true;
    for (int w = 0; allowed && w < cluster->workload_count; w++)
        allowed =
            slot_equal(cluster->at[w], at[w]) || check_change(problem, &empty, w, at[w], error);
    board_free(&empty);
    return allowed;
}

static Schedule list_repartitions(const Cluster *cluster, const Cluster *wanted)
{
    Schedule steps = {0};
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        GpuLayout *layouts = alloc_array(node->gpu_count, sizeof *layouts);
        bool changed = false;
        for (int i = 0; manager_is_static(node->manager) && i < node->gpu_count; i++) {
            layouts[i] = wanted->gpus[node->first_gpu + i].layout;
            changed |= memcmp(&layouts[i], &cluster->gpus[node->first_gpu + i].layout,
                              sizeof *layouts) != 0;
        }
        if (changed)
            schedule_add_node(&steps, cluster, n, layouts);
        free(layouts);
    }
    return steps;
}

static bool explain_failure(const Cluster *cluster, const Migration *migration, Error *error)
{
    if (migration->conflict_count) {
        const Conflict *conflict = &migration->conflicts[0];
        Board board = board_new(cluster, migration->at);
        refuse(&board, conflict->instance, conflict->refusal, error);
        board_free(&board);
        return false;
    }
    return error_set(error, ERROR_INPUT,
                     "%s has to make way and no spare slot was found for it; free some "
                     "slices, or allow downtime",
                     migration->stuck_count ? cluster->workloads[migration->stuck[0]].name
                                            : "a workload");
}

static bool order(BestPlan *best, const Slot *at, const Schedule *repartitions, Error *error)
{
    const double seconds = fmin(SEARCH_SECONDS, best->problem->limits.time_limit);
    const MigrateRequest request = migrate_request(best->problem, at, WORK_FOR(seconds));
    AUTO(migrate_free) Migration migration = order_placement(&request, repartitions);
    return migration.reached ? best_offer(best, &migration.schedule, request.work, error)
                             : explain_failure(best->problem->cluster, &migration, error);
}

bool plan_by_hand(const Cluster *cluster, const Cluster *wanted, const PlanOptions *options,
                  Plan *plan, Error *error)
{
    PlanOptions own = plan_options(GOAL_JOINT);
    own.limits = limits_unrestricted(&options->limits);
    AUTO(problem_free) Problem problem = problem_new(cluster, own.goal, &own.limits);
    AUTO_FREE Slot *at = cluster_copy_placement(wanted);
    problem_remove_retired(&problem, at);
    AUTO(schedule_free) Schedule repartitions = list_repartitions(cluster, wanted);
    BestPlan best = best_new(&problem, &own);
    const bool planned =
        check_changes(&problem, at, &repartitions, error) && order(&best, at, &repartitions, error);
    *plan = best.plan;
    plan->by_hand = planned;
    plan_verdict(&(Findings){.heuristic = true, .shortfall = SHORTFALL_NONE}, plan);
    return planned;
}
