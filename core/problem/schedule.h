/* The steps of a plan, in waves. Every `to` is free when its wave begins, and every `from` is freed
 * when it ends. */
#ifndef CORE_PROBLEM_SCHEDULE_H
#define CORE_PROBLEM_SCHEDULE_H

#include "core/model/cluster.h"

enum { NO_STEP = -1 };

typedef enum { ACTION_PLACE, ACTION_MOVE, ACTION_STOP, ACTION_START } StepAction;

typedef struct {
    int wave; /* from 1 */
    StepAction action;
    int workload;
    Slot from;     /* pending for place and start */
    Slot to;       /* pending for stop */
    bool staging;  /* `to` is not where the workload ends */
    int waits_for; /* the last step that must end before this one can begin, or NO_STEP */
} Step;

/* Owns its steps, which are sorted by wave. {0} is the empty schedule. */
typedef struct {
    Step *steps;
    int count;
    int capacity;
} Schedule;

const char *schedule_action_name(StepAction action);
StepAction schedule_action(Slot from, Slot to, bool stopped);
int schedule_waves(const Schedule *schedule);
/* The index after the last step of the wave that step `first` is in. */
int schedule_wave_end(const Schedule *schedule, int first);
void schedule_free(Schedule *schedule);

/* Appends the step that takes a workload from one slot to another, with no wave yet, and returns it.
 * Its action follows from its ends, and from whether the workload has been stopped. */
Step *schedule_add(Schedule *schedule, int workload, Slot from, Slot to, bool stopped);
/* The caller frees it. */
Schedule schedule_copy(const Schedule *schedule);

#endif
