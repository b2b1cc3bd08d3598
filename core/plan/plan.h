/* The entry points of the engine, with those of solve.h. After a failure there is nothing to free.
 */
#ifndef CORE_PLAN_PLAN_H
#define CORE_PLAN_PLAN_H

#include "core/plan/solve.h"

/* Fails with ERROR_INPUT if the options do not go together, whatever the cluster. */
bool plan_check_options(const PlanOptions *options, Error *error);

/* Fails with ERROR_INPUT if the method cannot honour the goal, a limit or a GPU model, and with
 * ERROR_SYSTEM otherwise. */
bool plan_make(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error);

/* Orders the steps from cluster->at to the legal placement and the layouts that a user gave a copy
 * of the cluster, under those limits that do not restrict a placement. What `cluster` has to retire
 * is removed. Fails with ERROR_INPUT, saying why, if it makes a running workload pending, breaks a
 * rule, or cannot be reached. */
bool plan_by_hand(const Cluster *cluster, const Cluster *wanted, const PlanOptions *options,
                  Plan *plan, Error *error);

#endif
