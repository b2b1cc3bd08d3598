/* The steps to a placement that a user made. */
#ifndef CORE_PLAN_BY_HAND_H
#define CORE_PLAN_BY_HAND_H

#include "core/plan/plan_result.h"

/* As plan_by_hand. */
bool by_hand_plan(const Problem *problem, const PlanOptions *options, const Cluster *wanted,
                  Plan *plan, Error *error);

#endif
