#include "core/plan/plan_result.h"

#include <stdlib.h>

PlanOptions plan_options(Goal goal)
{
    return (PlanOptions){goal, METHOD_EXACT, limits_default(), .weights = WPM_DEFAULT_WEIGHTS};
}

void plan_add_purchase(const Plan *plan, Cluster *cluster)
{
    purchase_add_nodes(cluster, &plan->options.buy, plan->bought);
}

void plan_apply(const Plan *plan, Cluster *cluster)
{
    cluster_apply(cluster, plan->at);
    for (const Step *step = plan->schedule.steps;
         step < plan->schedule.steps + plan->schedule.count; step++) {
        if (step->action != ACTION_REPARTITION)
            continue;
        Node *node = &cluster->nodes[step->node];
        node->assumed &= ~(unsigned)(ASSUMED_STARTS | ASSUMED_GPUS);
        for (int i = 0; i < node->gpu_count; i++)
            cluster->gpus[node->first_gpu + i].layout = plan->schedule.layouts[step->layout + i];
    }
}

bool plan_falls_short(const Plan *plan)
{
    const Goal goal = plan->options.goal;
    const Metrics *after = &plan->after;
    if (after->stranded_size || after->unresized)
        return true;
    return !plan->by_hand &&
           ((goal_info(goal)->places_pending && after->pending_count) ||
            (goal == GOAL_SPREAD && after->crowding) || plan->score.of[TERM_LEFT_OUT]);
}

void plan_free(Plan *plan)
{
    free(plan->at);
    schedule_free(&plan->schedule);
    *plan = (Plan){0};
}
