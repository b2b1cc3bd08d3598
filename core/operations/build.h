/* Turns a plan's steps into operations, and finds the way back from the end of any wave. */
#ifndef CORE_OPERATIONS_BUILD_H
#define CORE_OPERATIONS_BUILD_H

#include "core/operations/operations.h"

/* Release it with rollback_free. */
typedef struct {
    /* Each step has the wave that it undoes, so the waves fall. A step that cannot be undone stands
     * here unchanged. */
    Schedule schedule;
    int *undoes; /* by step: the index of the step that it undoes */
} Rollback;

/* A wave run backwards passes through the same middle state, with every `from` and every `to` in
 * being, less the workloads that are gone. So it is as legal on the hardware as the replay found
 * that wave. Drains and the limits of services are not minded. */
Rollback rollback_new(const Cluster *cluster, const Schedule *forward);
void rollback_free(Rollback *rollback);

static inline bool rollback_can_undo(StepAction action)
{
    return action != ACTION_REMOVE && action != ACTION_WAIT && action != ACTION_MAINTAIN;
}

/* Release each list with operations_free. */
Operations operations_new(const Cluster *cluster, const Plan *plan);
/* The way back, with the last wave first. It borrows the rollback too, and holds no nodes. */
Operations operations_of_rollback(const Operations *forward, const Plan *plan,
                                  const Rollback *rollback);

#endif
