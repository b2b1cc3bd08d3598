/* The way back from the end of any wave to the start. */
#include <stdlib.h>

#include "core/operations/build.h"

/* Like forward->layouts, but with what each repartition replaces. The caller frees it. */
static GpuLayout *replaced_layouts(const Cluster *cluster, const Schedule *forward)
{
    GpuLayout *replaced = alloc_array(forward->layout_count, sizeof *replaced);
    AUTO(board_free) Board board = board_new(cluster, NULL);
    for (const Step *step = forward->steps; step != END_OF(forward->steps, forward->count);
         step++) {
        if (step->action != ACTION_REPARTITION)
            continue;
        const Node *node = &cluster->nodes[step->node];
        for (int i = 0; i < node->gpu_count; i++)
            replaced[step->layout + i] = board.gpus[node->first_gpu + i].layout;
        schedule_repartition(forward, step, &board);
    }
    return replaced;
}

static Step *add_reverse(Schedule *back, const Cluster *cluster, const Step *step,
                         const GpuLayout *replaced)
{
    if (step_is_of_node(step))
        return schedule_add_node(back, cluster, step->node,
                                 step->action == ACTION_REPARTITION ? replaced + step->layout
                                                                    : NULL);
    if (!rollback_can_undo(step->action))
        return schedule_add(back, step->workload, step->from, step->to, false);
    return schedule_add(back, step->workload, step->to, step->from, true);
}

Rollback rollback_new(const Cluster *cluster, const Schedule *forward)
{
    Rollback rollback = {.undoes = alloc_array(forward->count, sizeof(int))};
    AUTO_FREE GpuLayout *replaced = replaced_layouts(cluster, forward);
    for (int end = forward->count, first; end > 0; end = first) {
        const int wave = forward->steps[end - 1].wave;
        for (first = end; first && forward->steps[first - 1].wave == wave; first--)
            continue;
        for (int s = first; s < end; s++) {
            rollback.undoes[rollback.schedule.count] = s;
            add_reverse(&rollback.schedule, cluster, &forward->steps[s], replaced)->wave = wave;
        }
    }
    return rollback;
}

void rollback_free(Rollback *rollback)
{
    schedule_free(&rollback->schedule);
    free(rollback->undoes);
    *rollback = (Rollback){0};
}
