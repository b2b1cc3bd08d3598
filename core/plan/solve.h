/* States a problem, searches for its best plan and replays it. After a failure there is nothing to
 * free. */
#ifndef CORE_PLAN_SOLVE_H
#define CORE_PLAN_SOLVE_H

#include "core/plan/plan_result.h"

/* As plan_make, for options that it has checked, and leaving limits.survive aside. */
bool plan_solve(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error);

/* Solves problem_room_for. The plan's `at` leaves the workload pending if no way was found. Fails
 * as plan_make does. */
bool plan_room_for(const Cluster *cluster, int workload, const PlanOptions *options, Plan *plan,
                   Error *error);
/* Likewise for problem_room_for_all. `wanted` is by workload. */
bool plan_room_for_all(const Cluster *cluster, const bool *wanted, const PlanOptions *options,
                       Plan *plan, Error *error);

#endif
