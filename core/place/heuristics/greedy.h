/* A placement that a greedy rule is building, with moves that can be taken back. */
#ifndef CORE_PLACE_HEURISTICS_GREEDY_H
#define CORE_PLACE_HEURISTICS_GREEDY_H

#include "core/base/work.h"
#include "core/model/board.h"
#include "core/problem/problem.h"

typedef enum {
    PICK_FIRST,
    PICK_FULLEST, /* once the workload is on it; an empty GPU only as a last resort */
    PICK_EMPTIEST,
} PickRule;

typedef struct {
    int gpu;
    int leaf; /* in its model's tournament */
    bool was_empty;
} Entrant;

/* For each profile of one model, a binary tree whose every node has the best key below it. */
typedef struct {
    int leaves;
    uint64_t *keys; /* by node, then profile; node 1 is the root */
} Tournament;

/* Finds the GPU that a greedy rule wants for a workload, in logarithmic time. Borrows the board.
 * {0} has no GPU to offer. */
typedef struct {
    const Board *board;
    PickRule rule;
    Entrant *entrants;
    int *entrant_of; /* by GPU, or -1 */
    Tournament by_model[REGISTRY_MAX_MODELS];
} Picker;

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
    Work work;
    bool late; /* greedy_late has seen the deadline pass */
} Greedy;

/* Starts from the cluster's own placement, with no GPU on offer. */
void greedy_init(Greedy *greedy, const Problem *problem, Policy policy, Work work);
/* Releases it and hands its placement to the caller, who frees it. */
Slot *greedy_finish(Greedy *greedy);

/* Whether the deadline has passed. Cheap enough to ask for every workload. */
bool greedy_late(Greedy *greedy);

/* Sets the GPUs that greedy_choose picks from; a tie goes to the earlier. One that holds workloads
 * now is not picked once it has been emptied. */
void greedy_offer(Greedy *greedy, const int *gpus, int count);
/* The slot that the policy gives another instance of the workload, or SLOT_PENDING. */
Slot greedy_choose(const Greedy *greedy, int workload);
/* Checks nothing. Either end may be pending. */
void greedy_move(Greedy *greedy, int workload, Slot to);
/* Takes moves back until history_count is `mark`. */
void greedy_rewind(Greedy *greedy, int mark);

/* Puts workloads into the order in which the policy places them. */
void greedy_sort_workloads(const Greedy *greedy, int *workloads, int count);
/* Puts GPUs in order, from the least utilised on that board. */
void greedy_sort_gpus(const Board *board, int *gpus, int count);

static inline bool greedy_gpu_empty(const Greedy *greedy, int gpu)
{
    return !greedy->board.gpus[gpu].occupancy.covered;
}

#endif
