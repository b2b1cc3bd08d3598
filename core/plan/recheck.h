/* Checks and measures a plan again, for steps that come from a file or from another cluster. */
#ifndef CORE_PLAN_RECHECK_H
#define CORE_PLAN_RECHECK_H

#include "core/plan/plan_result.h"

/* Replays plan->schedule on the cluster, which has any nodes that the plan buys, under
 * plan->options. Fills in `at`, which must be NULL, and the figures, but leaves the claims alone.
 * Fails with ERROR_INPUT, naming the step and the rule. *step is then that step, or NO_STEP if the
 * plan as a whole breaks a limit. */
bool recheck_plan(const Cluster *cluster, Plan *plan, int *step, Error *error);

/* The plan, which was made for `from`, as one for the edited copy `to`, with no claim of a proof.
 * False unless its steps are still legal and lead to the placement and the layouts of `wanted`. */
bool recheck_after_edit(const Cluster *from, const Plan *plan, const Cluster *to,
                        const Cluster *wanted, Plan *kept);

/* For steps made by hand on top of a plan: gives them that plan's limits if they keep to them, and
 * otherwise a reason that names the first that they break. */
void recheck_limits(const Limits *limits, Plan *by_hand);

#endif
