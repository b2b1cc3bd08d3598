#include "core/plan/plan_result.h"

#include <stdlib.h>

PlanOptions plan_options(Goal goal)
{
    return (PlanOptions){goal, METHOD_EXACT, limits_default(), WPM_DEFAULT_WEIGHTS};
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
