/* One pass over the nodes, in a given order, that makes a whole roll. */
#ifndef CORE_PLAN_ROLL_ATTEMPT_H
#define CORE_PLAN_ROLL_ATTEMPT_H

#include "core/plan/roll/roll_relocate.h"

typedef struct {
    const Schedule *opening; /* legal steps of workloads to begin with, or NULL */
    int *order;              /* every node once, the possible ones first */
    /* A node whose workloads would move twice joins a round only to finish within `rounds` rounds
     * of `width` nodes, or to give the first round `first_width`. */
    int rounds;
    int width;
    int first_width;
    bool drains_first;   /* drain and resize before the first round, and not as each node is due */
    bool passes_over;    /* a node that does not fit a round goes behind the others */
    RollTactics tactics; /* to begin with: it goes further for the nodes that these cannot empty */
} Strategy;

/* A legal schedule within the limits, which the caller frees. Once the work is spent it takes no
 * more nodes. */
Schedule roll_attempt(const Survey *survey, const Strategy *strategy, Work work);

#endif
