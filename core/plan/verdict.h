/* The one place that says what a plan may claim. Searches only report what they found. */
#ifndef CORE_PLAN_VERDICT_H
#define CORE_PLAN_VERDICT_H

#include "core/plan/plan_result.h"

/* Why no plan was found that reaches the method's placement. */
typedef enum {
    SHORTFALL_UNKNOWN,
    SHORTFALL_NONE,      /* one was */
    SHORTFALL_DROPPED,   /* it leaves `dropped` running workloads without a slot */
    SHORTFALL_LIMIT,     /* its steps break `limit` */
    SHORTFALL_RULE,      /* it breaks the rule of `refusal` */
    SHORTFALL_TOO_LARGE, /* it breaks too many rules for the model to take them in */
    SHORTFALL_CROWDING,
    SHORTFALL_RULES,      /* its steps cost more under the rules */
    SHORTFALL_BYSTANDERS, /* likewise, since others have to step aside */
    SHORTFALL_DEADLOCK,
    SHORTFALL_SPARE, /* it frees nodes that --survive keeps */
} Shortfall;

typedef struct {
    bool heuristic; /* nothing is claimed */
    bool has_bound;
    Score bound;       /* no plan beats this, in the objective's order and then in waves */
    bool fewest_waves; /* among the plans with the same terms, downtime and staging */
    bool downtime_gains;
    bool too_many_priorities;
    bool more_to_buy; /* the bound holds only for the nodes that were on offer */
    bool cut_short;   /* more work could have helped */
    bool late;        /* the clock ended it */
    Shortfall shortfall;
    int dropped;
    Limit limit;
    Refusal refusal;
    char note[REASON_SIZE]; /* the method's own, for when its placement is reached */
} Findings;

/* Sets the plan's status, bound and reason. */
void plan_verdict(const Findings *findings, Plan *plan);

#endif
