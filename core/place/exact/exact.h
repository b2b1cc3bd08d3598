/* The exact method: equal workloads and equal parts of GPUs are counted, not named, so the integer
 * programme stops growing with the cluster. */
#ifndef CORE_PLACE_EXACT_EXACT_H
#define CORE_PLACE_EXACT_EXACT_H

#include "core/problem/placement.h"

/* As MethodInfo.place. Refuses a GPU model whose placements overlap without nesting. */
bool exact_place(const PlaceRequest *request, Placement *placement, Error *error);
/* Only its bound, for a problem that gains nothing by a shorter wait. Fails likewise. */
bool exact_bound(const PlaceRequest *request, Score *bound, Error *error);

#endif
