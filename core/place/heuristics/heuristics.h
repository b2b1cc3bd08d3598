/* The paper's rule-based method and the two baselines that it is measured against. */
#ifndef CORE_PLACE_HEURISTICS_HEURISTICS_H
#define CORE_PLACE_HEURISTICS_HEURISTICS_H

#include "core/problem/placement.h"

/* As MethodInfo.place. They refuse the goals that both place and move: joint and make-room. */
bool heuristics_rules(const PlaceRequest *request, Placement *placement, Error *error);
bool heuristics_first_fit(const PlaceRequest *request, Placement *placement, Error *error);
bool heuristics_load_balanced(const PlaceRequest *request, Placement *placement, Error *error);

#endif
