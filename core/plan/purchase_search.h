/* Plans with nodes on offer: it adds enough of them to the cluster, and keeps those that get used.
 */
#ifndef CORE_PLAN_PURCHASE_SEARCH_H
#define CORE_PLAN_PURCHASE_SEARCH_H

#include "core/plan/verdict.h"

/* As search_plan, for options that have offers. The problem is for the cluster without them. */
bool purchase_search(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                     Findings *findings, Error *error);

#endif
