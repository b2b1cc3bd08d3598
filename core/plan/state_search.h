/* A breadth-first search of the states that single steps lead to. On a tiny, crowded cluster it
 * finds long ways round that the integer programme is too slow to find. */
#ifndef CORE_PLAN_STATE_SEARCH_H
#define CORE_PLAN_STATE_SEARCH_H

#include "core/plan/best_plan.h"

enum { STATE_SEARCH_GPUS = 8 };

/* Offers the steps to each of the nearest few thousand states that beats the plan in hand, until
 * that meets the bound. Which states those are does not depend on the limits. It does nothing on a
 * larger cluster. Fails as best_offer does. */
bool state_search(BestPlan *best, const Score *bound, double deadline, Error *error);

#endif
