/* Improves on the exact method's plan by solving for one wave, then two, and so on.
 *
 * The kinds of plan that it goes through do not depend on the limits, and it ends only when none of
 * them can beat the plan in hand, or at the deadline. So, short of the deadline, a looser limit
 * cannot give a worse plan. */
#ifndef CORE_PLAN_WAVE_SEARCH_H
#define CORE_PLAN_WAVE_SEARCH_H

#include "core/plan/best_plan.h"

/* What no plan within the limits can beat. */
typedef struct {
    bool terms;
    bool waves; /* among those with the same terms, downtime and staging */
} WaveProof;

/* `best` must hold a plan already, and no plan may beat `bound`. It adds to `detail` the rules that
 * its answers break. Fails as plan_make does. */
bool wave_search(BestPlan *best, const Score *bound, Detail *detail, double deadline,
                 WaveProof *proof, Error *error);

#endif
