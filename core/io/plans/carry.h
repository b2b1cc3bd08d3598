/* Carries saved edits and plans over to a fresh dump of their cluster. */
#ifndef CORE_IO_PLANS_CARRY_H
#define CORE_IO_PLANS_CARRY_H

#include "core/io/plans/saved_plan.h"

/* Fills `carried` with each of `plans` as it is on `fresh`. Each that has steps gets a standing,
 * and none claims a proof. The guesses in `fresh` may change: see match_guesses. So do the names in
 * `earlier` and `plans`, which can then only be freed. */
void carry_plans(Cluster *earlier, SavedPlans *plans, Cluster *fresh, SavedPlans *carried,
                 Text *notes);

#endif
