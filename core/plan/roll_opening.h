/* First steps for a roll, from the exact method, where best fits find no room. Once one node is
 * done it can take the next one's workloads, so the first is the hard one. */
#ifndef CORE_PLAN_ROLL_OPENING_H
#define CORE_PLAN_ROLL_OPENING_H

#include "core/plan/plan_result.h"

typedef struct {
    Schedule steps; /* the caller frees them */
    int stranded;   /* the slices that they leave on drained GPUs, or on the node */
    int unresized;
    bool empties; /* the node */
    int least;    /* no roll can bring `stranded` below this at any moment */
    bool late;    /* it is not proved, and took most of its time */
} Opening;

/* Empties the drained GPUs, and this node too unless it is NO_NODE, as far as make-room can with no
 * repartition and no limit on moves or time. Fails as plan_make does. */
bool opening_make(const Problem *problem, int node, double deadline, Opening *opening,
                  Error *error);

#endif
