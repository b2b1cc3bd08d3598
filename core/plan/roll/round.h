/* One round: empties nodes one by one, and then takes them down together. */
#ifndef CORE_PLAN_ROLL_ROUND_H
#define CORE_PLAN_ROLL_ROUND_H

#include "core/plan/roll/roll_relocate.h"

/* A workload on a node of the round, or the first of such a group. */
typedef struct {
    int workload;
    bool may_stop;
    double ends;
} Resident;

typedef struct {
    Resident *items;
    int count;
    int capacity;
} Residents;

/* Start from {mover}, and release it with round_free. */
typedef struct {
    RollMover *mover;
    int *nodes;
    int node_count;
    int node_capacity;
    Residents awaited; /* the jobs that it waits for */
    Residents held;    /* what is stopped while the nodes are down */
} Round;

void round_free(Round *round);

/* Moves off the node all that has to move, and closes it. On false, the round and the draft are as
 * they were. */
bool round_add(Round *round, int node, Reach reach);
/* Adds the waits, the stops, the maintenance and the starts, and begins the next round. */
void round_finish(Round *round);

#endif
