/* Plans with nodes on offer: it adds enough of them to the cluster, and keeps those that get used.
 */
#ifndef CORE_PLAN_PURCHASE_SEARCH_H
#define CORE_PLAN_PURCHASE_SEARCH_H

#include "core/plan/plan_result.h"

/* As plan_make, for options that have offers. */
bool purchase_search_plan(const Cluster *cluster, const PlanOptions *options, double deadline,
                          Plan *plan, Error *error);

#endif
