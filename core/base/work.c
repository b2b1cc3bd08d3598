#include "core/base/work.h"

#include <math.h>

#include "core/base/clock.h"

/* About a quarter of the limit, so that a machine three times as slow still ends by the count. */
static const double UNITS_PER_SECOND = 0.185e9;
static const double UNITS_PER_LOOK = 1e5;

double work_seconds(Work work)
{
    return work_left(work) / UNITS_PER_SECOND;
}

Work work_begin(WorkMeter *meter, double time_limit, double seconds_left)
{
    *meter = (WorkMeter){.deadline = clock_now() + seconds_left};
    return (Work){meter, .until = UNITS_PER_SECOND * fmax(0, time_limit)};
}

Work work_of(Work work, double units)
{
    return (Work){work.meter, work.meter->done + units, work.floor};
}

Work work_share(Work work, double share)
{
    return work_of(work, share * work_left(work));
}

Work work_at_most(Work work, double units)
{
    return work_of(work, fmin(units, work_left(work)));
}

Work work_with_floor(Work work, double units)
{
    work.floor = work.meter->done + units;
    work.until = fmax(work.until, work.floor);
    return work;
}

double work_left(Work work)
{
    return fmax(0, work.until - work.meter->done);
}

bool work_is_spent(Work work)
{
    WorkMeter *meter = work.meter;
    if (meter->done >= meter->next_look) {
        meter->late = clock_passed(meter->deadline);
        meter->next_look = meter->done + UNITS_PER_LOOK;
    }
    return (meter->late && meter->done >= work.floor) || meter->done >= work.until;
}
