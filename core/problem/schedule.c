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
