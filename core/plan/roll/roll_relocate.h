/* Finds a workload another slot in a draft, moving others out of the way if it must. */
#ifndef CORE_PLAN_ROLL_ROLL_RELOCATE_H
#define CORE_PLAN_ROLL_ROLL_RELOCATE_H

#include "core/migrate/relocate.h"
#include "core/plan/roll/roll_draft.h"
#include "core/plan/roll/survey.h"

/* How slots are chosen, and how far a plan goes to find room. */
typedef struct {
    int choices; /* these two are as in FitSearch */
    bool apart;
    double horizon;      /* it prefers a wait to a restart for jobs that end within this */
    bool waits_for_room; /* and waits for those on other nodes, to take their slots */
    bool stops_for_room; /* it stops what could move if there were room */
    bool stops_largest;  /* and then leaves the room to the small workloads, so that fewer stop */
} RollTactics;

/* Borrows all that it points to. */
typedef struct {
    RollDraft *draft;
    const Survey *survey;
    RollTactics tactics;
    Mover *aside; /* on the draft's steps, for moving others out of the way */
} RollMover;

typedef enum {
    REACH_FINAL, /* only free slots on nodes that stay up */
    REACH_FREE,  /* any free slot */
    REACH_ALL,   /* also slots that others have to leave */
} Reach;

/* By a move or, with `restart`, by a stop and a start; a stopped workload is only started. On false
 * the draft is as it was. */
bool roll_relocate(RollMover *mover, Members members, Reach reach, bool restart);

#endif
