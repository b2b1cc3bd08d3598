/* The one entry point of the engine: method, then migration planner, then replay. */
#ifndef CORE_PLAN_PLAN_H
#define CORE_PLAN_PLAN_H

#include "core/place/method.h"
#include "core/problem/limits.h"
#include "core/problem/schedule.h"

/* Holds no pointers. */
typedef struct {
    Goal goal;
    Method method;
    Limits limits;
    WpmWeights weights;
} PlanOptions;

/* Owns `at` and `schedule`, its only pointers. It means nothing without its cluster. */
typedef struct {
    PlanOptions options;
    bool by_hand; /* from plan_by_hand: options.goal and options.method do not apply */
    bool for_one; /* from plan_room_for: the status is about that workload, not the whole goal */
    Status status;
    char reason[REASON_SIZE]; /* a sentence without its full stop; may be empty */
    bool has_bound;           /* only when STATUS_FEASIBLE */
    Score bound;              /* no plan beats this in the goal's order */
    bool downtime_gains;      /* --allow-downtime would reach `bound` */
    Metrics before;
    Metrics after;
    Cost cost;
    Slot *at; /* the final placement */
    Schedule schedule;
} Plan;

/* The exact method, 30 seconds, no downtime and no limits. */
PlanOptions plan_options(Goal goal);

/* Makes a plan and replays it. Fails with ERROR_INPUT if the method cannot honour the goal, a limit
 * or a GPU model, and with ERROR_SYSTEM otherwise; there is then nothing to free. */
bool plan_make(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error);

/* Orders the steps from cluster->at to a legal placement that a user made, under the options'
 * allow_downtime, max_parallel and timing. Fails with ERROR_INPUT, saying why, if it makes a
 * running workload pending, breaks a pin or a cordon, or cannot be reached. */
bool plan_by_hand(const Cluster *cluster, const Slot *at, const PlanOptions *options, Plan *plan,
                  Error *error);

/* The plan with the fewest moves that places this one pending workload and no other. The question
 * is what it would take, so limits on moves, waves and time do not apply. Its `at` leaves the
 * workload pending if none was found. Fails as plan_make does. */
bool plan_room_for(const Cluster *cluster, int workload, const PlanOptions *options, Plan *plan,
                   Error *error);

/* It leaves a workload on a drained GPU, or pending under a goal that places them: exit code 1. */
bool plan_falls_short(const Plan *plan);
/* Also takes a zeroed plan. */
void plan_free(Plan *plan);

#endif
