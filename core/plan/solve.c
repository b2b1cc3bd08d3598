#include "core/plan/solve.h"

#include <math.h>

#include "core/model/slack.h"
#include "core/plan/search.h"
#include "core/problem/replay.h"

/* A cluster of this size no longer fits the cache, so the forward search takes twice as long. */
static const double WORKLOADS_BEYOND_CACHE = 16000;

/* For a plan that was made without the limits that nothing could reach. */
static bool replay_with_all_limits(const Cluster *cluster, Plan *plan, Error *error)
{
    AUTO_CLUSTER Cluster *own = cluster_copy(cluster);
    plan_add_purchase(plan, own);
    AUTO_FREE Slot *at = replay_all(own, &plan->schedule, error);
    if (!at)
        plan_free(plan);
    return at != NULL;
}

/* Takes the problem over, which is for `cluster` or for a copy from cluster_without_slack. With
 * offers to buy, it is only for the cluster as it is. */
static bool solve(Problem problem, const Cluster *cluster, const PlanOptions *options, Plan *plan,
                  Error *error)
{
    const MethodInfo *method = method_info(options->method);
    const char *rule = method->exact ? NULL : problem_placement_rule(&problem);
    WorkMeter meter;
    const double slowdown =
        1 + (problem_families_of_rules(&problem) > 1) *
                fmin(1, problem.cluster->workload_count / WORKLOADS_BEYOND_CACHE);
    const Work work = work_share(plan_begin_work(options, &meter), 1 / slowdown);
    Findings findings;
    *plan = (Plan){0};
    const bool solved =
        rule
            ? error_set(error, ERROR_INPUT,
                        "method %s cannot honour %s, which this cluster has; use --method exact",
                        method->name, rule)
            : (problem.goal == GOAL_ROLL ? roll_search
               : options->buy.count      ? purchase_search
                                    : search_plan)(&problem, options, work, plan, &findings, error);
    if (solved)
        plan_verdict(&findings, plan);
    plan->options.deadline = 0;
    plan->work_done = meter.done;
    const bool lean = problem.cluster != cluster;
    problem_free(&problem);
    return solved && (!lean || replay_with_all_limits(cluster, plan, error));
}

bool plan_solve(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error)
{
    AUTO_CLUSTER Cluster *lean = cluster_without_slack(cluster);
    return solve(problem_new(lean ? lean : cluster, options->goal, &options->limits), cluster,
                 options, plan, error);
}

/* Takes the problem over. */
static bool solve_room(Problem problem, const PlanOptions *options, Plan *plan, Error *error)
{
    PlanOptions own = plan_options(problem.goal);
    own.limits = problem.limits;
    own.deadline = options->deadline;
    if (!solve(problem, problem.cluster, &own, plan, error))
        return false;
    plan->for_one = true;
    plan->has_bound = plan->downtime_gains = false;
    return true;
}

bool plan_room_for(const Cluster *cluster, int workload, const PlanOptions *options, Plan *plan,
                   Error *error)
{
    return solve_room(problem_room_for(cluster, workload, &options->limits), options, plan, error);
}

bool plan_room_for_all(const Cluster *cluster, const bool *wanted, const PlanOptions *options,
                       Plan *plan, Error *error)
{
    return solve_room(problem_room_for_all(cluster, wanted, &options->limits), options, plan,
                      error);
}
