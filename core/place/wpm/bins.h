/* What WPM packs workloads into: free GPUs, imaginary GPUs and free partitions. And the
 * indexing step, which lays them out in a bin by slices alone: the programme has seen to the media
 * engines. */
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

enum { LAYOUT_NO_START = -1 };

typedef struct {
    const Profile *profile;
    int old_start; /* on this GPU, or LAYOUT_NO_START */
    int start;     /* the result */
} LayoutItem;

/* Whether the profile can start there, using only these slices. */
bool layout_allows(const GpuModel *model, SliceMask slices, const Profile *profile, int start);

/* Finds the starts that waste and move the least, in the goal's order, and then the most preferred.
 * False if there are none. */
bool layout_find(const GpuModel *model, SliceMask slices, Goal goal, LayoutItem *items, int count);

/* The paper's Assumption 1 for these slices: every set of profiles that their compute and memory
 * add up to has a layout. Also false where there are too many sets to try. */
bool layout_always_exists(const GpuModel *model, SliceMask slices);

#endif
