#include "core/migrate/rollback.h"

#include <stdlib.h>

Rollback rollback_new(const Schedule *forward)
{
    Rollback rollback = {.undoes = alloc_array(forward->count, sizeof(int))};
    for (int end = forward->count, first; end > 0; end = first) {
        const int wave = forward->steps[end - 1].wave;
        for (first = end; first && forward->steps[first - 1].wave == wave; first--)
            continue;
        for (int s = first; s < end; s++) {
            const Step *step = &forward->steps[s];
            rollback.undoes[rollback.schedule.count] = s;
            schedule_add(&rollback.schedule, step->workload, step->to, step->from, true)->wave =
                wave;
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
