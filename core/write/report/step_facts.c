#include "core/write/report/step_facts.h"

#include <stdlib.h>

bool plan_has_windows(const Plan *plan)
{
    return plan->options.goal == GOAL_ROLL && limit_is_set(&plan->options.limits, LIMIT_WINDOW);
}

Windows windows_of(const Cluster *cluster, const Plan *plan)
{
    const Schedule *schedule = &plan->schedule;
    Windows windows = {alloc_array(plan->cost.waves, sizeof *windows.of), 0};
    if (!plan_has_windows(plan))
        return windows;
    double began = 0;
    double now = 0;
    for (int first = 0, opening = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        now = timing_wave_end(&plan->options.limits.timing, cluster, schedule, first, now);
        if (schedule->steps[first].ends_window || end == schedule->count) {
            windows.of[windows.count++] = (Window){opening, end, now - began};
            opening = end;
            began = now;
        }
    }
    return windows;
}

int step_instances(const Cluster *cluster, const Schedule *schedule, const Step *step, int gpu,
                   IdleInstance instances[MODEL_MAX_SLICES])
{
    const GpuModel *model = cluster_model(cluster, gpu);
    const GpuLayout *layout = &schedule->layouts[step->layout + cluster_gpu_index(cluster, gpu)];
    int count = 0;
    for (int slice = 0; model->mode != MODE_WHOLE && slice < model->memory; slice++) {
        if (layout->profile_at[slice])
            instances[count++] = (IdleInstance){&model->profiles[layout->profile_at[slice] - 1],
                                                slot_at(gpu, slice * model->unit)};
    }
    return count;
}

Departures departures_new(const Cluster *cluster, const Schedule *schedule)
{
    const Departures departures = {alloc_filled(cluster->node_count, NO_STEP),
                                   alloc_filled(schedule->count, NO_STEP)};
    for (int s = schedule->count - 1; s >= 0; s--) {
        if (slot_pending(schedule->steps[s].from))
            continue;
        int *first = &departures.first[cluster->gpus[schedule->steps[s].from.gpu].node];
        departures.next[s] = *first;
        *first = s;
    }
    return departures;
}

void departures_free(Departures *departures)
{
    free(departures->first);
    free(departures->next);
    *departures = (Departures){0};
}

/* By node, whether it holds a workload. The caller frees it. */
static bool *nodes_in_use(const Cluster *cluster, const Slot *at)
{
    bool *used = alloc_array(cluster->node_count, sizeof *used);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]))
            used[cluster->gpus[at[w].gpu].node] = true;
    }
    return used;
}

static bool has_whole_gpu(const Cluster *cluster, const Node *node)
{
    bool whole = false;
    for (int i = 0; i < node->gpu_count; i++)
        whole |= cluster->gpus[node->first_gpu + i].whole;
    return whole;
}

unsigned *fates_of(const Cluster *cluster, const Plan *plan)
{
    unsigned *fates = alloc_array(cluster->node_count, sizeof *fates);
    for (int s = 0; s < plan->schedule.count; s++) {
        const Step *step = &plan->schedule.steps[s];
        if (step_is_of_node(step))
            fates[step->node] |=
                step->action == ACTION_MAINTAIN ? FATE_MAINTAINED : FATE_REPARTITIONED;
        else if (!slot_pending(step->to))
            fates[cluster->gpus[step->to.gpu].node] |= FATE_RECEIVES;
    }
    int bought = 0;
    for (int offer = 0; offer < plan->options.buy.count; offer++)
        bought += plan->bought[offer];
    bool marked = false;
    for (int n = 0; n < cluster->node_count; n++)
        marked |= cluster->nodes[n].maintain;
    AUTO_FREE bool *before = nodes_in_use(cluster, cluster->at);
    AUTO_FREE bool *freed = plan_nodes_freed(plan, cluster);
    AUTO_FREE bool *after = nodes_in_use(cluster, plan->at);
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        if (before[n] && !after[n])
            fates[n] |= FATE_EMPTIED;
        if (n >= cluster->node_count - bought)
            fates[n] |= FATE_BOUGHT;
        else if (freed[n] || (!after[n] && !has_whole_gpu(cluster, node)))
            fates[n] |= freed[n] ? FATE_FREED : FATE_UNUSED;
        if (plan->options.goal == GOAL_ROLL && (!marked || node->maintain) &&
            !(fates[n] & FATE_MAINTAINED))
            fates[n] |= FATE_LEFT_OUT;
    }
    return fates;
}

int plan_least_rounds(const Plan *plan)
{
    if (plan->status == STATUS_OPTIMAL)
        return plan->cost.rounds;
    /* The bound on a term holds only for plans that reach the bounds before it. */
    bool holds = plan->has_bound;
    for (int i = 0; i < plan->objective.count && plan->objective.terms[i] != TERM_ROUNDS; i++)
        holds &=
            plan->bound.of[plan->objective.terms[i]] == plan->score.of[plan->objective.terms[i]];
    const int by_count =
        plan->cost.maintained ? 1 + (plan->cost.maintained - 1) / plan->options.limits.max_down : 0;
    return max_int(by_count, holds ? plan->bound.of[TERM_ROUNDS] : 0);
}
