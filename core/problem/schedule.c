#include "core/problem/schedule.h"

#include <stdlib.h>
#include <string.h>

const char *schedule_action_name(StepAction action)
{
    static const char *const names[] = {[ACTION_PLACE] = "place",
                                        [ACTION_MOVE] = "move",
                                        [ACTION_STOP] = "stop",
                                        [ACTION_START] = "start",
                                        [ACTION_REMOVE] = "remove",
                                        [ACTION_WAIT] = "wait",
                                        [ACTION_REPARTITION] = "repartition",
                                        [ACTION_MAINTAIN] = "maintain"};
    return names[action];
}

StepAction schedule_action(Slot from, Slot to, bool stopped)
{
    if (slot_pending(from))
        return stopped ? ACTION_START : ACTION_PLACE;
    if (slot_gone(to))
        return to.mark == MARK_REMOVED ? ACTION_REMOVE : ACTION_WAIT;
    return slot_pending(to) ? ACTION_STOP : ACTION_MOVE;
}

Step step_new(int workload, Slot from, Slot to, bool stopped)
{
    return (Step){0,
                  schedule_action(from, to, stopped),
                  workload,
                  from,
                  to,
                  .waits_for = NO_STEP,
                  .node = NO_NODE};
}

Step step_of_node(StepAction action, int node)
{
    return (Step){
        0, action, NO_WORKLOAD, SLOT_PENDING, SLOT_PENDING, .waits_for = NO_STEP, .node = node};
}

Step *schedule_add(Schedule *schedule, int workload, Slot from, Slot to, bool stopped)
{
    ARRAY_PUSH(schedule->steps, schedule->count, schedule->capacity,
               step_new(workload, from, to, stopped));
    return &schedule->steps[schedule->count - 1];
}

Step *schedule_add_node(Schedule *schedule, const Cluster *cluster, int node,
                        const GpuLayout *layouts)
{
    Step *step = schedule_add(schedule, NO_WORKLOAD, SLOT_PENDING, SLOT_PENDING, false);
    *step = step_of_node(layouts ? ACTION_REPARTITION : ACTION_MAINTAIN, node);
    step->layout = schedule->layout_count;
    for (int i = 0; layouts && i < cluster->nodes[node].gpu_count; i++)
        ARRAY_PUSH(schedule->layouts, schedule->layout_count, schedule->layout_capacity,
                   layouts[i]);
    return step;
}

void schedule_sort(Schedule *schedule)
{
    int last = 0;
    for (int s = 0; s < schedule->count; s++)
        last = max_int(last, schedule->steps[s].wave);
    AUTO_FREE int *next = alloc_array((size_t)last + 2, sizeof *next);
    AUTO_FREE Step *old = alloc_copy(schedule->steps, schedule->count, sizeof *old);
    for (int s = 0; s < schedule->count; s++)
        next[old[s].wave + 1]++;
    for (int wave = 0; wave < last; wave++)
        next[wave + 1] += next[wave];
    for (int s = 0; s < schedule->count; s++)
        schedule->steps[next[old[s].wave]++] = old[s];
}

Schedule schedule_copy(const Schedule *schedule)
{
    const int layouts = schedule->layout_count;
    return (Schedule){alloc_copy(schedule->steps, schedule->count, sizeof(Step)),
                      schedule->count,
                      schedule->count,
                      layouts ? alloc_copy(schedule->layouts, layouts, sizeof(GpuLayout)) : NULL,
                      layouts,
                      layouts};
}

void schedule_apply_step(Board *board, const Step *step)
{
    if (!slot_pending(step->from))
        board_remove(board, step->workload, step->from);
    if (!slot_pending(step->to))
        board_add(board, step->workload, step->to);
}

void schedule_repartition(const Schedule *schedule, const Step *step, Board *board)
{
    const Node *node = &board->cluster->nodes[step->node];
    for (int i = 0; i < node->gpu_count; i++)
        board->gpus[node->first_gpu + i].layout = schedule->layouts[step->layout + i];
}

Slot *schedule_final_placement(const Schedule *schedule, const Cluster *cluster)
{
    Slot *at = cluster_copy_placement(cluster);
    for (int s = 0; s < schedule->count; s++) {
        if (!step_is_of_node(&schedule->steps[s]))
            at[schedule->steps[s].workload] = schedule->steps[s].to;
    }
    return at;
}

int schedule_take_idle(const Step *step, Board *board, int gpu,
                       IdleInstance taken[MODEL_MAX_SLICES])
{
    const Cluster *cluster = board->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    uint8_t *profile_at = board->gpus[gpu].layout.profile_at;
    int count = 0;
    for (int slice = 0; !cluster_gpu_is_static(cluster, gpu) && slice < model->memory; slice++) {
        if (!profile_at[slice])
            continue;
        const IdleInstance idle = {&model->profiles[profile_at[slice] - 1],
                                   slot_at(gpu, slice * model->unit)};
        Occupancy alone = {0};
        occupancy_add(&alone, model, idle.profile, idle.slot.start);
        if (step->action == ACTION_MAINTAIN ||
            rules_check(model, &alone, cluster_profile_at(cluster, step->workload, step->to),
                        step->to.start, NULL) != REFUSAL_NONE) {
            taken[count++] = idle;
            profile_at[slice] = 0;
        }
    }
    return count;
}

Board schedule_final_board(const Schedule *schedule, const Cluster *cluster, const Slot *at)
{
    Board board = board_new(cluster, at);
    bool any_idle = false;
    for (int g = 0; g < cluster->gpu_count && !any_idle; g++)
        any_idle = memcmp(&cluster->gpus[g].layout, &(GpuLayout){0}, sizeof(GpuLayout)) != 0;
    IdleInstance taken[MODEL_MAX_SLICES];
    for (const Step *step = schedule->steps; step != END_OF(schedule->steps, schedule->count);
         step++) {
        if (step->action == ACTION_REPARTITION) {
            schedule_repartition(schedule, step, &board);
        } else if (step->action == ACTION_MAINTAIN) {
            const Node *node = &cluster->nodes[step->node];
            for (int i = 0; i < node->gpu_count; i++)
                schedule_take_idle(step, &board, node->first_gpu + i, taken);
        } else if (any_idle && !slot_pending(step->to)) {
            schedule_take_idle(step, &board, step->to.gpu, taken);
        }
    }
    return board;
}

int schedule_waves(const Schedule *schedule)
{
    return schedule->count ? schedule->steps[schedule->count - 1].wave : 0;
}

int schedule_wave_end(const Schedule *schedule, int first)
{
    int end = first;
    while (end < schedule->count && schedule->steps[end].wave == schedule->steps[first].wave)
        end++;
    return end;
}

int schedule_stopped_after(const Schedule *schedule, int wave)
{
    int stopped = 0;
    for (int s = 0; s < schedule->count && schedule->steps[s].wave <= wave; s++)
        stopped += (schedule->steps[s].action == ACTION_STOP) -
                   (schedule->steps[s].action == ACTION_START);
    return stopped;
}

bool schedule_maintains(const Schedule *schedule, int node)
{
    for (int s = 0; s < schedule->count; s++) {
        if (schedule->steps[s].action == ACTION_MAINTAIN && schedule->steps[s].node == node)
            return true;
    }
    return false;
}

void schedule_free(Schedule *schedule)
{
    free(schedule->steps);
    free(schedule->layouts);
    *schedule = (Schedule){0};
}
