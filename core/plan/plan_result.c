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
    Board end = schedule_final_board(&plan->schedule, cluster, NULL);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        cluster->gpus[gpu].layout = end.gpus[gpu].layout;
    board_free(&end);
    cluster_apply(cluster, plan->at);
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        if (step->action == ACTION_REPARTITION)
            cluster->nodes[step->node].assumed &= ~(unsigned)(ASSUMED_STARTS | ASSUMED_GPUS);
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
