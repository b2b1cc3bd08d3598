/* The indexing step: starts for a set of profiles within some slices of one GPU. It looks at
 * slices alone; the programme has seen to the media engines. */
#ifndef CORE_PLACE_WPM_LAYOUT_H
#define CORE_PLACE_WPM_LAYOUT_H

#include "core/problem/goal.h"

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
