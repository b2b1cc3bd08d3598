/* Finds a workload another slot in a draft, and has those in the way leave first if it must. */
#ifndef CORE_MIGRATE_RELOCATE_H
#define CORE_MIGRATE_RELOCATE_H

#include "core/base/rng.h"
#include "core/migrate/draft.h"
#include "core/migrate/starved.h"

/* How slots are chosen, and how far a search may go. The costs are in sixteenths of a slice moved.
 */
typedef struct {
    int last_tier;
    int tier_cost;  /* for each tier above the first */
    int waste_cost; /* for each slice wasted */
    int wave_cost;  /* for each wave that a slot has to be waited for */
    int noise;      /* each cost gets a random extra below this */
    int breadth;    /* GPUs that are searched for a slot to clear */
    double horizon; /* it may wait for jobs that end within this; negative for none */
    bool may_stop;  /* what could move if there were room */
    bool may_drop;  /* the step that brought a workload into the way */
} Tactics;

/* Borrows the draft. Release it with mover_free. */
typedef struct {
    Draft *draft;
    Tactics tactics;
    Rng rng;
    struct Tenant *tenants; /* by workload */
    SliceMask *stuck;       /* by GPU: the slices of workloads that can never leave */
    int *room_seen_in;      /* by kind: the search in which has_room was found */
    bool *has_room;
    int searches;
    Appetite appetite;
} Mover;

Mover mover_new(Draft *draft, Tactics tactics);
void mover_free(Mover *mover);

/* Whether the workload's group could ever leave its slot. */
bool mover_may_leave(const Mover *mover, int workload);

/* At random, one on this GPU's node that may leave and is charged to the sum; or NO_WORKLOAD. */
int mover_pick_holder(Mover *mover, int gpu, SumKey sum);

/* After false from any of these, the draft is as it was. `depth` is how long a chain of workloads
 * may have to make way. With may_drop, true can leave others pending, stopped or back where they
 * came from. */

/* Gives the workload's group slots that are not reserved: by a place, a move, a start or, if it may
 * not move, a stop and a start. */
bool relocate(Mover *mover, int workload, int depth);
/* Has a running one leave its slots by any means: also by a wait, or by dropping its last step. */
bool relocate_vacate(Mover *mover, int workload, int depth);
/* Has a step's workload go somewhere else from where that step began, and keeps as many as it can
 * of the other workloads' steps that needed it. */
bool relocate_again(Mover *mover, int step, int depth);
/* Empties some GPUs, the largest workloads first. */
bool relocate_all(Mover *mover, int first_gpu, int gpu_count, int depth);

/* Has each workload that is left stopped start anywhere, or else drops its stop. */
void relocate_stopped(Mover *mover);

#endif
