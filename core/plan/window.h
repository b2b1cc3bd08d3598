/* Fitting a plan into a maintenance window. */
#ifndef CORE_PLAN_WINDOW_H
#define CORE_PLAN_WINDOW_H

#include "core/plan/plan.h"

/* Replaces a plan from search_plan that takes too long with the best one found that fits. Fails as
 * plan_make does, and then frees the plan. */
bool window_fit(const Cluster *cluster, const PlanOptions *options, double deadline, Plan *plan,
                Error *error);

#endif
