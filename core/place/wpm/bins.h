/* What WPM packs workloads into: free GPUs, imaginary GPUs and free partitions. */
#ifndef CORE_PLACE_WPM_BINS_H
#define CORE_PLACE_WPM_BINS_H

#include "core/model/board.h"
#include "core/problem/problem.h"

typedef struct {
    int gpu;
    bool imaginary; /* the GPU as if repartitioned: it excludes the GPU as it stands */
    SliceMask slices;
    int compute;
    int memory;
} Bin;

/* Release it with bins_free. */
typedef struct {
    Bin *items; /* by GPU, an imaginary one last */
    int count;
    int capacity;
    int *first_of; /* by GPU, and one more */
} Bins;

Bins bins_new(const Problem *problem);
void bins_free(Bins *bins);

/* The paper's Algorithm 1: the largest partitions that the free slices of a GPU can be cut into.
 * Returns their number. */
int bins_free_partitions(const GpuModel *model, SliceMask covered,
                         SliceMask partitions[MODEL_MAX_SLICES]);
/* Joins them all into the first if no set of workloads could tell. Returns their number. */
int bins_merge_partitions(const GpuModel *model, SliceMask *partitions, int count);

#endif
