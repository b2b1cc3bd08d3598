/* For a plan that falls short: another run that would not, or would get further. */
#ifndef CORE_PLAN_REMEDY_RUN_H
#define CORE_PLAN_REMEDY_RUN_H

#include "core/plan/plan_result.h"

/* Holds no pointers. */
typedef struct {
    bool found;
    PlanOptions options;
    char words[160]; /* "make-room with downtime completes the drain" */
} BetterRun;

/* Tries make-room with the exact method, and then without the limits, with a wait for jobs and
 * with downtime. `cluster` has the plan's purchase. */
BetterRun remedy_run_find(const Cluster *cluster, const Plan *plan, Work work);

#endif
