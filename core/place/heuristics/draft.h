/* A placement that a greedy rule is building, with moves that can be taken back. */
#ifndef CORE_PLACE_HEURISTICS_DRAFT_H
#define CORE_PLACE_HEURISTICS_DRAFT_H

#include "core/place/heuristics/picker.h"
#include "core/problem/problem.h"

/* All that tells the paper's rules and its two baselines apart when they place new workloads. */
typedef struct {
    PickRule pick;
    bool largest_first;   /* otherwise in the cluster's order */
    bool preferred_start; /* otherwise the lowest */
} Policy;

/* Borrows the problem. It points into itself, so it cannot be copied. */
typedef struct {
    const Cluster *cluster;
    const bool *movable; /* by workload */
    Policy policy;
    Board board;
    Slot *at;
    Picker picker;
    Instance *history; /* where each workload that changed was before */
    int history_count;
    int history_capacity;
    double deadline;
    unsigned ticks;
    bool late; /* draft_late has seen the deadline pass */
} Draft;

/* Starts from the cluster's own placement, with no GPU on offer. */
void draft_init(Draft *draft, const Problem *problem, Policy policy, double deadline);
/* Releases the draft and hands its placement to the caller, who frees it. */
Slot *draft_finish(Draft *draft);

/* Whether the deadline has passed. Cheap enough to ask for every workload. */
bool draft_late(Draft *draft);

/* Sets the GPUs that draft_choose picks from, as picker_new does. */
void draft_offer(Draft *draft, const int *gpus, int count);
/* The slot that the policy gives another instance of the workload, or SLOT_PENDING. */
Slot draft_choose(const Draft *draft, int workload);
/* Checks nothing. Either end may be pending. */
void draft_move(Draft *draft, int workload, Slot to);
/* Takes moves back until history_count is `mark`. */
void draft_rewind(Draft *draft, int mark);

/* Puts workloads into the order in which the policy places them. */
void draft_sort_workloads(const Draft *draft, int *workloads, int count);
/* Puts GPUs in order, from the least utilised on that board. */
void draft_sort_gpus(const Board *board, int *gpus, int count);

static inline bool draft_gpu_empty(const Draft *draft, int gpu)
{
    return !draft->board.gpus[gpu].occupancy.covered;
}

#endif
