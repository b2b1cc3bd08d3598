/* What a plan's steps cost. */
#ifndef CORE_PROBLEM_COST_H
#define CORE_PROBLEM_COST_H

#include "core/model/metrics.h"
#include "core/problem/timing.h"

/* For legal steps that end in `at`. */
Cost cost_measure(const Cluster *cluster, const Schedule *schedule, const Slot *at,
                  const Timing *timing);

#endif
