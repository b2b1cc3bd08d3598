#include "core/plan/plan.h"

#include "core/base/clock.h"
#include "core/plan/by_hand.h"
#include "core/plan/purchase_search.h"
#include "core/plan/roll_search.h"
#include "core/plan/wait_search.h"

/* Naming, ordering and replaying come after the solver, and take about this long. */
static const double SECONDS_AFTER_SOLVER_PER_WORKLOAD = 0.7e-6;

static double deadline_for(const Cluster *cluster, const Limits *limits)
{
    return clock_now() + clock_share(limits->time_limit,
                                     SECONDS_AFTER_SOLVER_PER_WORKLOAD * cluster->workload_count);
}

/* Takes the problem over. */
static bool solve(Problem problem, const PlanOptions *options, Plan *plan, Error *error)
{
    const MethodInfo *method = method_info(options->method);
    const char *rule = method->exact ? NULL : problem_placement_rule(&problem);
    const bool solved =
        rule ? error_set(error, ERROR_INPUT,
                         "method %s cannot honour %s, which this cluster has; use --method exact",
                         method->name, rule)
             : (problem.goal == GOAL_ROLL ? roll_search : wait_search_plan)(
                   &problem, options, deadline_for(problem.cluster, &options->limits), plan, error);
    problem_free(&problem);
    return solved;
}

bool plan_check_options(const PlanOptions *options, Error *error)
{
    const MethodInfo *method = method_info(options->method);
    const GoalInfo *goal = goal_info(options->goal);
    if (!method->exact && options->goal >= GOAL_CONSOLIDATE)
        return error_set(error, ERROR_INPUT, "method %s cannot plan %s; use --method exact",
                         method->name, goal->name);
    if (options->buy.count && !method->exact)
        return error_set(error, ERROR_INPUT,
                         "method %s cannot honour --buy; drop it, or use --method exact",
                         method->name);
    if (options->buy.count && !goal->places_pending)
        return error_set(
            error, ERROR_INPUT,
            "--buy needs a goal that places pending workloads, which %s does not; plan make-room",
            goal->name);
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        const LimitInfo *info = limit_info(limit);
        if (!limit_is_set(&options->limits, limit))
            continue;
        if (info->exact_only && !method->exact)
            return error_set(error, ERROR_INPUT,
                             "method %s cannot honour --%s; drop it, or use --method exact",
                             method->name, info->flag);
        if (info->roll_only && options->goal != GOAL_ROLL)
            return error_set(error, ERROR_INPUT,
                             "--%s applies only to the goal roll; drop it, or plan roll",
                             info->flag);
    }
    return true;
}

bool plan_make(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error)
{
    *plan = (Plan){0};
    if (!plan_check_options(options, error))
        return false;
    if (options->buy.count)
        return purchase_check(&options->buy, cluster, error) &&
               purchase_search_plan(cluster, options, deadline_for(cluster, &options->limits), plan,
                                    error);
    return solve(problem_new(cluster, options->goal, &options->limits), options, plan, error);
}

bool plan_by_hand(const Cluster *cluster, const Cluster *wanted, const PlanOptions *options,
                  Plan *plan, Error *error)
{
    PlanOptions own = plan_options(GOAL_JOINT);
    own.limits = limits_unrestricted(&options->limits);
    Problem problem = problem_new(cluster, own.goal, &own.limits);
    const bool planned = by_hand_plan(&problem, &own, wanted, plan, error);
    problem_free(&problem);
    return planned;
}

/* Takes the problem over. */
static bool solve_room(Problem problem, Plan *plan, Error *error)
{
    PlanOptions own = plan_options(problem.goal);
    own.limits = problem.limits;
    if (!solve(problem, &own, plan, error))
        return false;
    plan->for_one = true;
    plan->has_bound = plan->downtime_gains = false;
    return true;
}

bool plan_room_for(const Cluster *cluster, int workload, const PlanOptions *options, Plan *plan,
                   Error *error)
{
    return solve_room(problem_room_for(cluster, workload, &options->limits), plan, error);
}

bool plan_room_for_all(const Cluster *cluster, const bool *wanted, const PlanOptions *options,
                       Plan *plan, Error *error)
{
    return solve_room(problem_room_for_all(cluster, wanted, &options->limits), plan, error);
}
