/* What handing nodes back does to the failures that a cluster survives. */
#ifndef CORE_PLAN_KEEP_SPARE_H
#define CORE_PLAN_KEEP_SPARE_H

#include "core/model/area.h"
#include "core/plan/plan_result.h"

/* Failures that leave nothing pending today, and are not known to after a plan. */
typedef struct {
    int count;
    bool proved;      /* each of them does leave something pending */
    int pending_size; /* summed over them */
    int most_pending; /* in one of them */
    Area areas[12];   /* the worst */
} SurvivalLoss;

/* For a plan of consolidate, once its freed nodes are gone. None if the cluster has no areas of
 * that level. */
SurvivalLoss spare_find_losses(const Cluster *cluster, const Plan *plan, Level level, Work work);

/* As plan_solve for consolidate, but it frees only as many nodes as limits.survive allows. */
bool spare_plan(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error);

#endif
