/* Plays a plan wave by wave against a dump's tally, and takes the point that fits best. */
#ifndef CORE_VERIFY_PLAN_PROGRESS_H
#define CORE_VERIFY_PLAN_PROGRESS_H

#include "core/verify/tally.h"

/* What the dump says of one step, beyond the counts. */
typedef enum { SIGN_NONE, SIGN_DONE, SIGN_NOT_DONE } Sign;

typedef struct {
    int from; /* counters */
    int to;
    Sign sign;
    bool applied; /* the tally expects it to be done */
} StepState;

/* Borrows the plan and the dump. Release it with plan_progress_free. */
typedef struct {
    Tally tally; /* after the steps that are done, and allowing for any part of the next wave */
    StepState *steps;
    bool *ended; /* by the plan's workload: a job that is gone, though no step ends it */
    int steps_done;
    bool begun;
} PlanProgress;

PlanProgress plan_progress_find(const Planned *planned, const Cluster *dump);
void plan_progress_free(PlanProgress *progress);

/* Whether a workload of the dump has started by itself. Jobs come and go, and the scheduler may
 * find room for what the plan leaves pending. */
bool plan_progress_is_newcomer(PlanProgress *progress, int workload);

#endif
