/* Finds the shortest wait for jobs that gives the best plan. A longer wait only frees more, so it
 * bisects over the times at which they end. */
#ifndef CORE_PLAN_WAIT_SEARCH_H
#define CORE_PLAN_WAIT_SEARCH_H

#include "core/plan/plan_result.h"

/* As search_plan, which it is if no job may be waited for. */
bool wait_search_plan(const Problem *problem, const PlanOptions *options, double deadline,
                      Plan *plan, Error *error);

#endif
