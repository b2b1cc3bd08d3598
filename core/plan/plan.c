#include "core/plan/plan.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/plan/best_plan.h"
#include "core/plan/search.h"
#include "core/plan/window.h"

/* Naming, ordering, replaying and writing come after the solver, and take about this long. */
static const double SECONDS_AFTER_SOLVER_PER_WORKLOAD = 2e-6;

PlanOptions plan_options(Goal goal)
{
    return (PlanOptions){goal, METHOD_EXACT, limits_default(), WPM_DEFAULT_WEIGHTS};
}

static bool check_limits(const PlanOptions *options, Error *error)
{
    const MethodInfo *method = method_info(options->method);
    const Limit limit = limits_first_restriction(&options->limits);
    if (limit != LIMIT_COUNT && !method->exact)
        return error_set(error, ERROR_INPUT,
                         "method %s cannot honour --%s; drop it, or use --method exact",
                         method->name, limit_info(limit)->flag);
    return true;
}

bool plan_make(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error)
{
    const double reserve = SECONDS_AFTER_SOLVER_PER_WORKLOAD * cluster->workload_count;
    const double deadline = clock_now() + fmax(0, options->limits.time_limit - reserve);
    *plan = (Plan){0};
    if (!check_limits(options, error) || !search_plan(cluster, options, deadline, plan, error))
        return false;
    if (!candidate_allowed(plan, options) && !window_fit(cluster, options, deadline, plan, error))
        return false;
    plan->options = *options;
    plan->has_bound &= plan->status == STATUS_FEASIBLE;
    return true;
}

bool plan_falls_short(const Plan *plan)
{
    const bool places = !plan->by_hand && goal_info(plan->options.goal)->places_pending;
    return plan->after.stranded_size > 0 || (places && plan->after.pending_count > 0);
}

void plan_free(Plan *plan)
{
    free(plan->at);
    schedule_free(&plan->schedule);
    *plan = (Plan){0};
}
