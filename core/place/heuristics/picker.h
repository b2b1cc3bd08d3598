/* Finds the GPU that a greedy rule wants for a workload, in logarithmic time. */
#ifndef CORE_PLACE_HEURISTICS_PICKER_H
#define CORE_PLACE_HEURISTICS_PICKER_H

#include "core/model/board.h"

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

/* Borrows the board. {0} has no GPU to offer. Release it with picker_free. */
typedef struct {
    const Board *board;
    PickRule rule;
    Entrant *entrants;
    int *entrant_of; /* by GPU, or -1 */
    Tournament by_model[REGISTRY_MAX_MODELS];
} Picker;

/* Picks among these open GPUs, and gives a tie to the earlier. One that holds workloads now is not
 * picked once it has been emptied. */
Picker picker_new(const Board *board, PickRule rule, const int *gpus, int count);
void picker_free(Picker *picker);

/* To be called after each change to a GPU on the board. */
void picker_refresh(Picker *picker, int gpu);
/* A GPU with a legal start for the workload, or NO_GPU. */
int picker_pick(const Picker *picker, int workload);

/* The paper's joint utilisation, used slices over all slices of both kinds, in 65536ths. */
unsigned picker_utilisation(const Board *board, int gpu);

#endif
