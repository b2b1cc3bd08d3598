/* Asks a method for placements, and offers the steps that reach them. */
#ifndef CORE_PLAN_PLACEMENT_SEARCH_H
#define CORE_PLAN_PLACEMENT_SEARCH_H

#include "core/migrate/request.h"
#include "core/plan/best_plan.h"

/* Borrows `best`. Every function that takes an Error fails as plan_make does. */
typedef struct {
    BestPlan *best;
    double deadline;
    Placement ideal; /* the method's answer with the best bound */
    Score ideal_score;
    bool limited; /* the limits ruled out the placement that is best without them */
    /* What became of it. */
    int dropped;       /* running workloads that it leaves without a slot */
    bool reached;      /* by steps that were legal */
    Limit breach;      /* that those steps broke, or LIMIT_COUNT */
    Conflict conflict; /* the first in it; the rule is REFUSAL_NONE if it has none */
    Migration last;    /* to the last placement tried, without its steps */
    Detail detail;
} PlacementSearch;

/* Finds the ideal placement, and offers steps to it. Release it with placement_search_free either
 * way. */
bool placement_search_begin(PlacementSearch *search, BestPlan *best, double deadline, Error *error);
void placement_search_free(PlacementSearch *search);
/* Takes over a placement that was solved with more detail, and offers steps to it. It becomes the
 * ideal one unless its bound is weaker. */
bool placement_search_adopt(PlacementSearch *search, Placement *placement, Error *error);
/* Whether the plan in hand meets the bound, or time is up. */
bool placement_search_is_over(const PlacementSearch *search);

/* Offers steps to the best placements under ever tighter limits, while those could still beat the
 * plan in hand. A plan that a tighter limit would give is thus never missed. */
bool placement_search_tighter(PlacementSearch *search, Error *error);
/* Holds blockers in place, a few at first and more each round, until what is left can be reached.
 */
bool placement_search_hold_blockers(PlacementSearch *search, Error *error);

/* Whether a plan that is not allowed downtime would meet the bound with it. */
bool placement_search_gains_by_downtime(const PlacementSearch *search);

#endif
