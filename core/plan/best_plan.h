/* Turning steps into a measured plan, and keeping the best of several. */
#ifndef CORE_PLAN_BEST_PLAN_H
#define CORE_PLAN_BEST_PLAN_H

#include "core/migrate/migrate.h"
#include "core/plan/plan.h"

/* Caps the waves of a packed schedule, replays it and measures where it ends. Takes the schedule
 * over. Fails as the replay does, leaving nothing to free. */
bool candidate_from(const Cluster *cluster, const PlanOptions *options, Schedule *schedule,
                    Plan *plan, Error *error);

/* What the migration planner may do to reach a placement under these options. */
MigrateRequest candidate_request(const Cluster *cluster, const PlanOptions *options, const Slot *at,
                                 double deadline);

/* The goal's terms, with no credit for using fewer than the options' enough_gpus. */
Score candidate_score(const Plan *plan);
/* Whether it keeps to the limits on waves, moves, downtime and duration. */
bool candidate_allowed(const Plan *plan, const PlanOptions *options);
/* Takes `other` over, and leaves the better of the two in `best`, which may be a zeroed plan. */
void candidate_keep_better(Plan *best, Plan *other);

#endif
