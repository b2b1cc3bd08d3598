/* The instances that exist on a cluster at one moment. During a move a workload has two. */
#ifndef CORE_MODEL_BOARD_H
#define CORE_MODEL_BOARD_H

#include "core/base/counters.h"
#include "core/model/caps.h"
#include "core/model/rules.h"

typedef struct {
    Occupancy occupancy;
    SliceMask first_slices;      /* where an instance begins */
    SliceMask old_size;          /* those of them with MARK_OLD_SIZE */
    SliceMask arriving;          /* those of them marked by board_mark_arriving */
    GpuLayout layout;            /* the cluster's, unless a step has changed it */
    bool any_layout;             /* it is being repartitioned to whatever is put on it */
    int owner[MODEL_MAX_SLICES]; /* the workload on each covered slice */
} BoardGpu;

/* Borrows the cluster, which must keep its GPUs and may only gain workloads meanwhile. */
typedef struct {
    const Cluster *cluster;
    BoardGpu *gpus;
    Counters sums; /* of the caps */
} Board;

typedef struct {
    RefusalKind kind;
    int blocker; /* the workload in the way, or NO_WORKLOAD */
    SumKey sum;  /* for REFUSAL_CAP */
} Refusal;

static inline Refusal refusal_of(RefusalKind kind)
{
    return (Refusal){kind, .blocker = NO_WORKLOAD};
}

/* The cap that refused, or CAP_COUNT. */
static inline Cap refusal_cap(Refusal refusal)
{
    return refusal.kind == REFUSAL_CAP ? sum_cap(refusal.sum) : CAP_COUNT;
}

typedef struct {
    int workload;
    Slot slot;
} Instance;

/* A board with a legal placement on it, or an empty one for NULL. Quotas that pending workloads
 * have paid count on either. Release it with board_free. */
Board board_new(const Cluster *cluster, const Slot *at);
Board board_copy(const Board *board);
void board_free(Board *board);

/* Whether the instance can exist at this slot beside those on the board. */
Refusal board_check(const Board *board, int workload, Slot slot);
/* Whether a plan or a drag may put it there: board_check, and also pins, cordons, drains, the
 * layouts of static nodes, only_on and the caps. An instance that it has on the
 * board counts as well, as it does during a move. For a group, ask for each member in turn, the
 * first one first, and add and mark each before the next. */
Refusal board_admit(const Board *board, int workload, Slot slot);
/* The same without the caps. */
Refusal board_admit_slot(const Board *board, int workload, Slot slot);
/* Only the caps, for one more instance of it on this GPU. */
Refusal board_admit_caps(const Board *board, int workload, int gpu);
/* The sum that a charge goes to, without that charge. */
long long board_cap_sum(const Board *board, const Charge *charge);
/* What its limit leaves, or 0. */
long long board_room(const Board *board, const Charge *charge);
/* Whether a running workload may be moved at all: not if it is pinned, retired or a job. */
Refusal board_may_move(const Cluster *cluster, int workload);
/* Finds slots for a whole group that board_admit allows, all on this GPU's node or, for same_gpu,
 * on the GPU. `slots` has one for each member; those that are not pending to begin with are kept.
 * The board ends as it was. On a refusal, *refused is the member concerned, and its slot is one
 * tried. */
Refusal board_fit_group(Board *board, Members members, int gpu, Slot *slots, int *refused);
/* The most preferred start that board_admit allows on this GPU, or -1. */
int board_first_start(const Board *board, int workload, int gpu);
/* Adds a sentence, without its full stop, that names the rule and whatever is in the way. Names in
 * it are unescaped. */
void board_explain(const Board *board, int workload, Slot slot, Refusal refusal, Text *out);

/* The same for a REFUSAL_CAP. */
void board_explain_cap(const Board *board, int workload, int gpu, SumKey sum, Text *out);

/* Neither checks anything. */
void board_add(Board *board, int workload, Slot slot);
void board_remove(Board *board, int workload, Slot slot);

/* Tells a group's new instances from its old ones, which count as another replica on a GPU. */
void board_mark_arriving(Board *board, Slot slot, bool arriving);

/* The workload that covers a slice, or NO_WORKLOAD. */
static inline int board_owner(const Board *board, int gpu, int slice)
{
    const BoardGpu *on = &board->gpus[gpu];
    return on->occupancy.covered >> slice & 1 ? on->owner[slice] : NO_WORKLOAD;
}

/* Lists a GPU's instances from left to right and returns their number. */
int board_instances(const Board *board, int gpu, Instance instances[MODEL_MAX_SLICES]);

typedef struct {
    const Profile *profile;
    Slot slot;
} IdleInstance;

/* Likewise for the instances of its layout that no workload overlaps. */
int board_idle(const Board *board, int gpu, IdleInstance instances[MODEL_MAX_SLICES]);

#endif
