/* Plans the goal roll: tries strategies, keeps the best plan, and compares it with the bound. */
#ifndef CORE_PLAN_ROLL_SEARCH_H
#define CORE_PLAN_ROLL_SEARCH_H

#include "core/plan/plan_result.h"

/* Fails with ERROR_SYSTEM if a plan fails its replay. */
bool roll_search(const Problem *problem, const PlanOptions *options, double deadline, Plan *plan,
                 Error *error);

#endif
