#include "core/plan/plan.h"

#include "core/plan/keep_spare.h"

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
    if (options->buy.count && !goal_may_buy(options->goal))
        return error_set(error, ERROR_INPUT,
                         "--buy needs a goal that drains or places pending workloads, which %s "
                         "does not; plan make-room",
                         goal->name);
    if (options->limits.survive && (options->goal != GOAL_CONSOLIDATE || options->buy.count))
        return error_set(error, ERROR_INPUT,
                         "--survive applies only to consolidate without --buy; 'migplan survive' "
                         "tries every failure");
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
    return plan_check_options(options, error) && purchase_check(&options->buy, cluster, error) &&
           (options->limits.survive ? spare_plan : plan_solve)(cluster, options, plan, error);
}
