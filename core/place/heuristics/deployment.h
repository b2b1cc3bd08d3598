/* Initial deployment: workloads that have no slot get one, and nothing else moves. */
#ifndef CORE_PLACE_HEURISTICS_DEPLOYMENT_H
#define CORE_PLACE_HEURISTICS_DEPLOYMENT_H

#include "core/place/heuristics/greedy.h"

/* Each passes over a workload that is pinned or fits nowhere. */
void deployment_evacuate(Greedy *greedy);
void deployment_place_pending(Greedy *greedy);

/* The baselines' reconfiguration: every running workload is deployed again, as on an empty cluster.
 * One that fits nowhere is left pending, unless its old slot is on a closed GPU. */
void deployment_repeat(Greedy *greedy);

#endif
