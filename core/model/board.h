/* The instances that exist on a cluster at one moment. During a move a workload has two. */
#ifndef CORE_MODEL_BOARD_H
#define CORE_MODEL_BOARD_H

#include "core/model/cluster.h"
#include "core/model/rules.h"

typedef struct {
    Occupancy occupancy;
    SliceMask first_slices;      /* where an instance begins */
    int owner[MODEL_MAX_SLICES]; /* the workload on each covered slice */
} BoardGpu;

/* Borrows the cluster, which must keep its GPUs and may only gain workloads meanwhile. */
typedef struct {
    const Cluster *cluster;
    BoardGpu *gpus;
} Board;

typedef struct {
    RefusalKind kind;
    int blocker; /* the workload in the way, or NO_WORKLOAD */
} Refusal;

typedef struct {
    int workload;
    Slot slot;
} Instance;

/* A board with a legal placement on it, or an empty one for NULL. Release it with board_free. */
Board board_new(const Cluster *cluster, const Slot *at);
void board_free(Board *board);

/* Whether the instance can exist at this slot beside those on the board. */
Refusal board_check(const Board *board, int workload, Slot slot);
/* Whether a plan or a drag may put it there: board_check, and pins, cordons and drains too. */
Refusal board_admit(const Board *board, int workload, Slot slot);
/* The most preferred start that board_admit allows on this GPU, or -1. */
int board_first_start(const Board *board, int workload, int gpu);
/* Adds a sentence, without its full stop, that names the rule and whatever is in the way. Names in
 * it are unescaped. */
void board_explain(const Board *board, int workload, Slot slot, Refusal refusal, Text *out);

/* Neither checks anything. */
void board_add(Board *board, int workload, Slot slot);
void board_remove(Board *board, int workload, Slot slot);

/* The workload that covers a slice, or NO_WORKLOAD. */
static inline int board_owner(const Board *board, int gpu, int slice)
{
    const BoardGpu *on = &board->gpus[gpu];
    return on->occupancy.covered >> slice & 1 ? on->owner[slice] : NO_WORKLOAD;
}

/* Lists a GPU's instances from left to right and returns their number. */
int board_instances(const Board *board, int gpu, Instance instances[MODEL_MAX_SLICES]);

#endif
