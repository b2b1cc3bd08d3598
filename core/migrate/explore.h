/* A breadth-first search of the states that single steps lead to. On a small, crowded cluster it
 * finds sequences that planning backwards from a chosen placement does not. */
#ifndef CORE_MIGRATE_EXPLORE_H
#define CORE_MIGRATE_EXPLORE_H

#include "core/problem/goal.h"
#include "core/problem/schedule.h"

/* The packed steps, without downtime, to the best state among the nearest few thousand. Empty if
 * none beats the start, or the cluster is too large for it to be worth trying. The caller frees it.
 */
Schedule explore_best(const Cluster *cluster, Goal goal, double deadline);

#endif
