/* Finds the best plan for a problem. */
#ifndef CORE_PLAN_SEARCH_H
#define CORE_PLAN_SEARCH_H

#include "core/plan/verdict.h"

/* Runs the table of stages. It uses the method and the weights of the options, and fails as
 * plan_make does. The plan claims nothing until plan_verdict has been given the findings. */
bool search_plan(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                 Findings *findings, Error *error);

/* As search_plan, for options that have offers. The problem is for the cluster without them. */
bool purchase_search(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                     Findings *findings, Error *error);

/* Likewise, for the goal roll. */
bool roll_search(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                 Findings *findings, Error *error);

#endif
