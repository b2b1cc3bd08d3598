/* Replays and measures candidate plans, and keeps the best that is within the limits. */
#ifndef CORE_PLAN_BEST_PLAN_H
#define CORE_PLAN_BEST_PLAN_H

#include "core/plan/plan_result.h"

/* Borrows the problem. Whoever made it frees `plan`, or hands it on. */
typedef struct {
    const Problem *problem;
    Plan plan;    /* plan.at is NULL until a candidate has been kept */
    Limit breach; /* the limit that the last candidate broke, or LIMIT_COUNT */
} BestPlan;

BestPlan best_new(const Problem *problem, const PlanOptions *options);

/* Takes the schedule over. Fails with ERROR_SYSTEM if that fails its replay. */
bool best_offer(BestPlan *best, Schedule *schedule, Error *error);
/* Offers the plan that only removes what is retired or, if the limits forbid even that, the one
 * with no steps. Fails likewise. */
bool best_offer_nothing(BestPlan *best, Error *error);

/* Whether the plan is at least as good as this score in the objective. */
bool best_meets(const BestPlan *best, const Score *score);

#endif
