/* From a method's placement to a plan that can be carried out. Where the placement cannot be
 * reached within the limits, this looks for the best one that can. */
#ifndef CORE_PLAN_SEARCH_H
#define CORE_PLAN_SEARCH_H

#include "core/plan/plan.h"

/* As plan_make, but it takes no notice of the window, and sets `bound` for an optimal plan too. */
bool search_plan(const Cluster *cluster, const PlanOptions *options, double deadline, Plan *plan,
                 Error *error);

#endif
