#include "core/problem/schedule.h"

#include <stdlib.h>

const char *schedule_action_name(StepAction action)
{
    static const char *const names[] = {[ACTION_PLACE] = "place",
                                        [ACTION_MOVE] = "move",
                                        [ACTION_STOP] = "stop",
                                        [ACTION_START] = "start"};
    return names[action];
}

StepAction schedule_action(Slot from, Slot to, bool stopped)
{
    if (slot_pending(from))
        return stopped ? ACTION_START : ACTION_PLACE;
    return slot_pending(to) ? ACTION_STOP : ACTION_MOVE;
}

Step *schedule_add(Schedule *schedule, int workload, Slot from, Slot to, bool stopped)
{
    const Step step = {0, schedule_action(from, to, stopped), workload, from, to, false, NO_STEP};
    ARRAY_PUSH(schedule->steps, schedule->count, schedule->capacity, step);
    return &schedule->steps[schedule->count - 1];
}

Schedule schedule_copy(const Schedule *schedule)
{
    return (Schedule){alloc_copy(schedule->steps, schedule->count, sizeof(Step)), schedule->count,
                      schedule->count};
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

void schedule_free(Schedule *schedule)
{
    free(schedule->steps);
    *schedule = (Schedule){0};
}
