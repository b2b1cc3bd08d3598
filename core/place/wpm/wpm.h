/* The paper's mixed-integer programme for workload placement and migration. */
#ifndef CORE_PLACE_WPM_WPM_H
#define CORE_PLACE_WPM_WPM_H

#include "core/problem/placement.h"

/* As MethodInfo.place. The status is never STATUS_OPTIMAL: the objective is a weighted sum that
 * takes a move within a GPU for free, so solving it proves nothing of the goal's terms. Refuses
 * make-room, and a GPU model on which the indexing step fails. */
bool wpm_place(const PlaceRequest *request, Placement *placement, Error *error);

#endif
