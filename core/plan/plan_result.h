/* A plan: what was asked, the steps, their figures and what is claimed for them. */
#ifndef CORE_PLAN_PLAN_RESULT_H
#define CORE_PLAN_PLAN_RESULT_H

#include "core/place/method.h"
#include "core/problem/purchase.h"

/* The stages of the search. Freezing and counting give only bounds. */
typedef enum {
    STAGE_NONE,
    STAGE_BUILD,
    STAGE_FREEZE,
    STAGE_COUNTING,
    STAGE_PLACE,
    STAGE_HOLD,
    STAGE_STAY,
    STAGE_REPAIR,
    STAGE_IMPROVE,
    STAGE_NEIGHBOURHOOD,
    STAGE_LEAST,
    STAGE_REFINE,
    STAGE_WAVES,
    STAGE_TIGHTEN,
} Stage;

/* Holds no pointers. */
typedef struct {
    Goal goal;
    Method method;
    Limits limits;
    WpmWeights weights;
    NodeOffers buy;
    double deadline; /* the last stop, on clock_now()'s scale; 0 for the end of the time limit */
} PlanOptions;

/* Owns `at` and `schedule`, its only pointers. It means nothing without its cluster, to which
 * plan_add_purchase must first add the nodes that it buys. */
typedef struct {
    PlanOptions options;
    Objective objective;
    bool by_hand; /* from plan_by_hand: options.goal and options.method do not apply */
    bool for_one; /* from plan_room_for: the status is about that workload, not the whole goal */
    Status status;
    bool fewest_waves; /* proved, among the optimal plans with as little downtime and staging */
    char reason[REASON_SIZE];    /* a sentence without its full stop; may be empty */
    bool has_bound;              /* only when STATUS_FEASIBLE */
    Score bound;                 /* no plan beats this in the objective's order */
    bool downtime_gains;         /* --allow-downtime would reach `bound` */
    Score score;                 /* its own value in every term */
    int bought[MAX_NODE_OFFERS]; /* nodes of each offer */
    Stage found_by;
    double work_done;
    Metrics before;
    Metrics after;
    Cost cost;
    Slot *at; /* the final placement */
    Schedule schedule;
} Plan;

/* The exact method, 30 seconds, no downtime and no limits. */
PlanOptions plan_options(Goal goal);

/* The same, for a plan that is to do no more than this work. */
PlanOptions plan_options_within(const PlanOptions *options, Work work);
/* Starts a meter, and gives the work that the options allow. */
Work plan_begin_work(const PlanOptions *options, WorkMeter *meter);

/* "improve". NULL for a stage that finds no plans. */
const char *plan_stage_name(Stage stage);
/* How many of the objective's first terms no plan can beat. */
int plan_proved_terms(const Plan *plan);

/* Adds the nodes that the plan buys, if any, to the cluster that it was made for. Call it once. */
void plan_add_purchase(const Plan *plan, Cluster *cluster);
/* The second half of that: each bought GPU gets the MIG mode that the plan's steps use it in. */
void plan_settle_modes(const Plan *plan, Cluster *cluster);
/* The reverse: a copy without the nodes that are marked as bought. The caller frees it. */
Cluster *plan_before_purchase(const Cluster *cluster);
/* Makes the cluster what the plan leaves: its placement and its layouts. */
void plan_apply(const Plan *plan, Cluster *cluster);

/* By node, whether it held workloads, and ends with none and with no GPU that is left alone. The
 * caller frees it. */
bool *plan_nodes_freed(const Plan *plan, const Cluster *cluster);
/* A copy in which the nodes that consolidate hands back are cordoned, or NULL if there are none.
 * The caller frees it. */
Cluster *plan_without_freed(const Plan *plan, const Cluster *cluster);

/* It leaves a workload on a drained GPU, one pending under a goal that places them, a resize not
 * made, crowding under spread or a node out of roll: exit code 1. */
bool plan_falls_short(const Plan *plan);
/* For a plan whose steps or cluster are no longer those that were solved. `why` is its new reason.
 */
void plan_withdraw_proof(Plan *plan, const char *why);

/* Both also take a zeroed plan. `cluster` is the plan's own. */
Plan plan_copy(const Plan *plan, const Cluster *cluster);
void plan_free(Plan *plan);

#endif
