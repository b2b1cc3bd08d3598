/* Finds what is in the way of a finished plan, and the smallest change that helps. */
#ifndef CORE_PLAN_REMEDY_H
#define CORE_PLAN_REMEDY_H

#include "core/plan/plan.h"
#include "core/plan/remedies.h"

/* For a plan from plan_make, and its cluster after plan_add_purchase. It plans again a few times,
 * within `seconds` in all, so the interface calls it in its child process. It does no work unless
 * the cluster has a running job, or the plan leaves a node out of roll. */
Remedies remedy_find(const Cluster *cluster, const Plan *plan, Work work);

#endif
