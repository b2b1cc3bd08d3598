/* The fewest moves that place one pending workload. */
#include <stdio.h>

#include "core/base/clock.h"
#include "core/plan/best_plan.h"

/* The other pending workloads are held back, and a drain only keeps new instances out. */
static Cluster *narrowed_to(const Cluster *cluster, int workload)
{
    Cluster *narrowed = cluster_copy(cluster);
    for (int w = 0; w < narrowed->workload_count; w++)
        narrowed->workloads[w].pinned |= w != workload && slot_pending(narrowed->at[w]);
    for (int g = 0; g < narrowed->gpu_count; g++) {
        narrowed->gpus[g].cordoned |= narrowed->gpus[g].drained;
        narrowed->gpus[g].drained = false;
    }
    return narrowed;
}

/* Replaces a plan that moves the fewest slices with one that moves the fewest workloads. */
static bool reduce_moves(const Cluster *narrowed, int workload, double deadline, Plan *plan,
                         Error *error)
{
    PlanOptions options = plan->options;
    bool proved = true;
    /* No moves at all would have been the fewest slices too. */
    for (options.limits.max_moves = 1; options.limits.max_moves < plan->cost.moves;
         options.limits.max_moves++) {
        Plan fewer;
        options.limits.time_limit = deadline - clock_now();
        if (!plan_make(narrowed, &options, &fewer, error)) {
            plan_free(plan);
            return false;
        }
        if (slot_pending(fewer.at[workload])) {
            proved &= fewer.status == STATUS_OPTIMAL;
            plan_free(&fewer);
        } else {
            plan_free(plan);
            *plan = fewer;
        }
    }
    if (!proved && plan->status == STATUS_OPTIMAL) {
        plan->status = STATUS_FEASIBLE;
        snprintf(plan->reason, sizeof plan->reason,
                 "a plan with fewer moves could not be ruled out");
    }
    return true;
}

bool plan_room_for(const Cluster *cluster, int workload, const PlanOptions *options, Plan *plan,
                   Error *error)
{
    const double deadline = clock_now() + options->limits.time_limit;
    PlanOptions own = plan_options(GOAL_MAKE_ROOM);
    own.limits = limits_unrestricted(&options->limits);
    Cluster *narrowed = narrowed_to(cluster, workload);
    const bool planned = plan_make(narrowed, &own, plan, error) &&
                         reduce_moves(narrowed, workload, deadline, plan, error);
    cluster_free(narrowed);
    if (planned) {
        plan->options = own;
        plan->for_one = true;
        plan->has_bound = plan->downtime_gains = false;
        plan->before = metrics_measure(cluster, cluster->at);
        plan->after = metrics_measure(cluster, plan->at);
    }
    return planned;
}
