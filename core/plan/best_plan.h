/* Replays and measures candidate plans, and keeps the best that is within the limits. */
#ifndef CORE_PLAN_BEST_PLAN_H
#define CORE_PLAN_BEST_PLAN_H

#include "core/plan/plan_result.h"

/* Borrows the problem. Whoever made it frees `plan`, or hands it on. */
typedef struct {
    const Problem *problem;
    Plan plan;   /* plan.at is NULL until a candidate has been kept */
    Stage stage; /* that is offering candidates */
    /* Of the last candidate. */
    Limit breach; /* the limit that it broke, or LIMIT_COUNT */
    bool kept;
} BestPlan;

BestPlan best_new(const Problem *problem, const PlanOptions *options);

/* Keeps a copy of the steps if they are the best. Fails with ERROR_SYSTEM if they fail their
 * replay. */
bool best_offer(BestPlan *best, const Schedule *schedule, Work work, Error *error);
/* Offers the plan that only removes what is retired or, if the limits forbid even that, the one
 * with no steps. Fails likewise. */
bool best_offer_nothing(BestPlan *best, Work work, Error *error);

/* Whether the plan is at least as good as this score in the objective. */
bool best_meets(const BestPlan *best, const Score *score);

#endif
