/* Finds what is in the way of a finished plan, and the smallest change that helps. */
#ifndef CORE_PLAN_REMEDY_H
#define CORE_PLAN_REMEDY_H

#include "core/plan/plan.h"
#include "core/plan/remedies.h"

/* For a plan from plan_make, and its cluster after plan_add_purchase. It plans again a few times,
 * so the interface calls it in its child process. It does no work unless remedy_may_apply. */
Remedies remedy_find(const Cluster *cluster, const Plan *plan, Work work);
bool remedy_may_apply(const Cluster *cluster, const Plan *plan);
/* Likewise for a plan from plan_room_for: the cheapest change that would place its workload, if the
 * plan does not. */
Remedies remedy_find_room(const Cluster *cluster, const Plan *plan, int workload, Work work);

#endif
