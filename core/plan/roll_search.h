/* Plans the goal roll: tries strategies and keeps the best plan. */
#ifndef CORE_PLAN_ROLL_SEARCH_H
#define CORE_PLAN_ROLL_SEARCH_H

#include "core/plan/verdict.h"

/* As search_plan. */
bool roll_search(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                 Findings *findings, Error *error);

#endif
