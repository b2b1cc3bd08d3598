/* The strategies that a roll tries: a few fixed ones, and then small changes to the best. */
#ifndef CORE_PLAN_ROLL_STRATEGY_H
#define CORE_PLAN_ROLL_STRATEGY_H

#include "core/base/rng.h"
#include "core/plan/roll/attempt.h"

enum { FIXED_STRATEGIES = 6 };

/* The caller frees the order of both. In every order, nodes whose jobs end first come first. */

/* `bound` is from roll_bound. */
Strategy strategy_fixed(const Survey *survey, const Score *bound, int index);
/* `score` is that of the plan that `strategy` gave. */
Strategy strategy_vary(const Survey *survey, const Strategy *strategy, const Score *bound,
                       const Score *score, Rng *rng);

/* Has it begin with these steps, which it borrows, and take first the possible node that they
 * empty, unless that is NO_NODE. */
void strategy_open(Strategy *strategy, const Schedule *opening, int node);

#endif
