/* Finds the best plan for a problem, for every goal but roll, by running a table of stages. */
#ifndef CORE_PLAN_SEARCH_H
#define CORE_PLAN_SEARCH_H

#include "core/plan/verdict.h"

/* Uses the method and the weights of the options, and fails as plan_make does. The plan claims
 * nothing until plan_verdict has been given the findings. */
bool search_plan(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                 Findings *findings, Error *error);

#endif
