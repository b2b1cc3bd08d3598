#include "core/plan/plan_result.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/clock.h"

PlanOptions plan_options(Goal goal)
{
    return (PlanOptions){goal, METHOD_EXACT, limits_default(), .weights = WPM_DEFAULT_WEIGHTS};
}

PlanOptions plan_options_within(const PlanOptions *options, Work work)
{
    PlanOptions own = *options;
    own.limits.time_limit = work_seconds(work);
    own.deadline = work.meter->deadline;
    return own;
}

Work plan_begin_work(const PlanOptions *options, WorkMeter *meter)
{
    const double limit = options->limits.time_limit;
    return work_begin(meter, limit,
                      options->deadline > 0 ? options->deadline - clock_now() : limit);
}

const char *plan_stage_name(Stage stage)
{
    static const char *const names[] = {
        [STAGE_BUILD] = "build",    [STAGE_PLACE] = "place",
        [STAGE_HOLD] = "hold",      [STAGE_STAY] = "stay",
        [STAGE_REPAIR] = "repair",  [STAGE_IMPROVE] = "improve",
        [STAGE_LEAST] = "least",    [STAGE_REFINE] = "refine",
        [STAGE_WAVES] = "waves",    [STAGE_NEIGHBOURHOOD] = "neighbourhood",
        [STAGE_TIGHTEN] = "tighten"};
    return names[stage];
}

int plan_proved_terms(const Plan *plan)
{
    return plan->status == STATUS_OPTIMAL ? plan->objective.count
           : plan->has_bound
               ? objective_first_difference(&plan->objective, &plan->score, &plan->bound)
               : 0;
}

void plan_settle_modes(const Plan *plan, Cluster *cluster)
{
    for (int s = 0; plan->options.buy.count && s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        /* Steps from a file have not been replayed yet, so the GPU may have no such profile. */
        if (!slot_pending(step->to) && cluster_model(cluster, step->to.gpu)->mode == MODE_EITHER &&
            cluster_profile(cluster, step->workload, step->to.gpu) &&
            profile_is_whole(cluster_profile(cluster, step->workload, step->to.gpu)))
            cluster_set_mode(cluster, step->to.gpu, MODE_WHOLE);
    }
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (cluster_model(cluster, g)->mode == MODE_EITHER)
            cluster_set_mode(cluster, g,
                             cluster_card(cluster, g)->profile_count ? MODE_MIG : MODE_WHOLE);
    }
}

void plan_add_purchase(const Plan *plan, Cluster *cluster)
{
    purchase_add_nodes(cluster, &plan->options.buy, plan->bought);
    plan_settle_modes(plan, cluster);
}

Cluster *plan_before_purchase(const Cluster *cluster)
{
    Cluster *before = cluster_copy(cluster);
    while (before->node_count && before->nodes[before->node_count - 1].bought)
        cluster_remove_node(before, before->node_count - 1);
    return before;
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

bool *plan_nodes_freed(const Plan *plan, const Cluster *cluster)
{
    bool *freed = alloc_array(cluster->node_count, sizeof *freed);
    for (int after = false; after <= true; after++) {
        const Slot *at = after ? plan->at : cluster->at;
        for (int w = 0; w < cluster->workload_count; w++) {
            if (!slot_pending(at[w]))
                freed[cluster->gpus[at[w].gpu].node] = !after;
        }
    }
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        freed[cluster->gpus[gpu].node] &= !cluster->gpus[gpu].whole;
    return freed;
}

Cluster *plan_without_freed(const Plan *plan, const Cluster *cluster)
{
    if (plan->by_hand || plan->options.goal != GOAL_CONSOLIDATE)
        return NULL;
    AUTO_FREE bool *freed = plan_nodes_freed(plan, cluster);
    Cluster *kept = NULL;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        if (!freed[cluster->gpus[gpu].node])
            continue;
        kept = kept ? kept : cluster_copy(cluster);
        kept->gpus[gpu].cordoned = true;
    }
    return kept;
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

void plan_withdraw_proof(Plan *plan, const char *why)
{
    if (plan->status == STATUS_OPTIMAL)
        plan->status = STATUS_FEASIBLE;
    plan->fewest_waves = plan->has_bound = plan->downtime_gains = false;
    snprintf(plan->reason, sizeof plan->reason, "%s", plan->by_hand ? "" : why);
}

Plan plan_copy(const Plan *plan, const Cluster *cluster)
{
    Plan copy = *plan;
    if (plan->at) {
        copy.at = alloc_copy(plan->at, cluster->workload_count, sizeof(Slot));
        copy.schedule = schedule_copy(&plan->schedule);
    }
    return copy;
}

void plan_free(Plan *plan)
{
    free(plan->at);
    schedule_free(&plan->schedule);
    *plan = (Plan){0};
}
