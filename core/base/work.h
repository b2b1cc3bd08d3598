/* Effort is counted, not timed, so that the same input gives the same plan on any machine. A unit
 * is about a nanosecond on the machine of the manual's figures. The clock is only the last stop. */
#ifndef CORE_BASE_WORK_H
#define CORE_BASE_WORK_H

#include <stdbool.h>

/* All the work of one command. */
typedef struct {
    double done;
    double deadline;  /* on clock_now()'s scale */
    double next_look; /* at the clock, when so much is done */
    bool late;        /* the deadline has been seen to pass */
} WorkMeter;

/* An allowance on a borrowed meter. Pass it by value. */
typedef struct {
    WorkMeter *meter;
    double until;
    double floor; /* until so much is done, not even the deadline ends it */
} Work;

/* Starts a meter, and gives all that a time limit allows. `seconds_left` sets the deadline: it is
 * the limit, less the time that has gone or is kept for other things. */
Work work_begin(WorkMeter *meter, double time_limit, double seconds_left);
/* All that a time limit allows, on a meter that lasts as long as the caller's block. */
#define WORK_FOR(seconds) work_begin(&(WorkMeter){0}, seconds, seconds)
/* The time limit that would allow what is left. */
double work_seconds(Work work);

/* A part of what is left: so many units, or a share. The first may exceed it. */
Work work_of(Work work, double units);
Work work_share(Work work, double share);
/* The smaller of what is left and so many units. */
Work work_at_most(Work work, double units);

/* The same, but with at least so many units, whatever the clock says. */
Work work_with_floor(Work work, double units);

double work_left(Work work);
/* Whether the allowance is used up or the deadline has passed. Cheap. */
bool work_is_spent(Work work);

static inline void work_add(Work work, double units)
{
    work.meter->done += units;
}

#endif
