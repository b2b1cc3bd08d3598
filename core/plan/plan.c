#include "core/plan/plan.h"

#include <math.h>

#include "core/base/clock.h"
#include "core/plan/by_hand.h"
#include "core/plan/search.h"

/* Naming, ordering, replaying and writing come after the solver, and take about this long. */
static const double SECONDS_AFTER_SOLVER_PER_WORKLOAD = 2e-6;

/* Takes the problem over. */
static bool solve(Problem problem, const PlanOptions *options, Plan *plan, Error *error)
{
    const double reserve = SECONDS_AFTER_SOLVER_PER_WORKLOAD * problem.cluster->workload_count;
    const double deadline = clock_now() + fmax(0, options->limits.time_limit - reserve);
    const bool solved = search_plan(&problem, options, deadline, plan, error);
    problem_free(&problem);
    return solved;
}

static bool check_options(const PlanOptions *options, Error *error)
{
    const MethodInfo *method = method_info(options->method);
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
    if (!check_options(options, error))
        return false;
    return solve(problem_new(cluster, options->goal, &options->limits), options, plan, error);
}

bool plan_by_hand(const Cluster *cluster, const Slot *at, const PlanOptions *options, Plan *plan,
                  Error *error)
{
    PlanOptions own = plan_options(GOAL_JOINT);
    own.limits = limits_unrestricted(&options->limits);
    Problem problem = problem_new(cluster, own.goal, &own.limits);
    const bool planned = by_hand_plan(&problem, &own, at, plan, error);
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
