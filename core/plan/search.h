/* From a method's placement to a plan that can be carried out. Where the placement cannot be
 * reached within the limits, this looks for the best one that can. */
#ifndef CORE_PLAN_SEARCH_H
#define CORE_PLAN_SEARCH_H

#include "core/plan/plan_result.h"

/* As plan_make, with the method and the weights of the options. */
bool search_plan(const Problem *problem, const PlanOptions *options, double deadline, Plan *plan,
                 Error *error);

#endif
