/* What it takes to end crowding, by counting. */
#ifndef CORE_PROBLEM_LEAST_MOVED_H
#define CORE_PROBLEM_LEAST_MOVED_H

#include "core/problem/problem.h"

/* A bound for the goal spread: the crowding among what cannot leave, and the slices that have to
 * move to leave no more than that. */
Score least_moved_bound(const Problem *problem);

#endif
