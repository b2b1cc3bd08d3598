#include "core/learn/attempt_state.h"

#include <string.h>

void attempt_copy_step(const Cluster *cluster, const Schedule *from, const Step *step, Schedule *to)
{
    const GpuLayout *layouts =
        step->action == ACTION_REPARTITION ? &from->layouts[step->layout] : NULL;
    Step *copy = step_is_of_node(step)
                     ? schedule_add_node(to, cluster, step->node, layouts)
                     : schedule_add(to, step->workload, step->from, step->to, false);
    copy->wave = to->count;
}

static void apply(Attempt *attempt, const Step *step)
{
    Cluster *cluster = attempt->cluster;
    if (!step_is_of_node(step))
        cluster->at[step->workload] = step->to;
    for (int i = 0; step->action == ACTION_REPARTITION && i < cluster->nodes[step->node].gpu_count;
         i++)
        cluster->gpus[cluster->nodes[step->node].first_gpu + i].layout =
            attempt->steps.layouts[step->layout + i];
}

void attempt_take_step(Attempt *attempt, const Schedule *from, const Step *step)
{
    attempt_copy_step(attempt->cluster, from, step, &attempt->steps);
    apply(attempt, &attempt->steps.steps[attempt->steps.count - 1]);
}

void attempt_keep_steps(Attempt *attempt, int count)
{
    const Cluster *start = attempt->lesson->cluster;
    memcpy(attempt->cluster->at, start->at, (size_t)start->workload_count * sizeof(Slot));
    memcpy(attempt->cluster->gpus, start->gpus, (size_t)start->gpu_count * sizeof(Gpu));
    attempt->steps.count = count;
    for (int s = 0; s < count; s++)
        apply(attempt, &attempt->steps.steps[s]);
}
