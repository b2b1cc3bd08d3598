/* The stages of a search, and the record that they share. They never call each other: see search.c.
 */
#ifndef CORE_PLAN_STAGE_H
#define CORE_PLAN_STAGE_H

#include "core/migrate/request.h"
#include "core/place/exact/exact.h"
#include "core/plan/best_plan.h"
#include "core/plan/verdict.h"

/* Up to here the model is quick, even with every rule in it. */
enum { SMALL_GPUS = 32 };

typedef struct {
    Problem *problem; /* its own copy. That of the best plan may allow more. */
    bool moves_least; /* it allows only the moves that have to be made */
    bool mixed;       /* it has several families of rules, so the model alone seldom solves it */
    bool frozen;      /* it holds what has been proved unable to change */
    BestPlan *best;
    Findings found;
    int round;       /* of the table, from 0 */
    bool unfinished; /* the stage that is running could have used more work */

    Slot *ideal; /* the method's last placement, or NULL */
    Score ideal_score;
    bool solved;  /* it has been asked since the problem last changed */
    bool limited; /* the limits ruled out the placement that is best without them */
    Detail detail;
    Migration attempt;                  /* to reach the last placement tried */
    Schedule to_repair;                 /* steps towards it that miss the bound or break a limit */
    WaveProgress waves[MAX_WAVE_KINDS]; /* what each kind of plan has been shown to lack */
    int waves_wait;                     /* the seconds of waiting for which that holds */
} Search;

/* A stage offers plans to `best`, and may raise the bound. It fails as plan_make does. */
typedef bool StageFunction(Search *search, Work work, Error *error);

/* A proof will seldom come soon, so a good plan comes first. */
static inline bool search_is_hard(const Search *search)
{
    return search->mixed &&
           (search->problem->cluster->gpu_count > SMALL_GPUS || search->detail.resource_count);
}

static inline bool search_meets_bound(const Search *search)
{
    return search->found.has_bound && best_meets(search->best, &search->found.bound);
}

/* Whether the model, as it stands, has a solution that beats the plan in the first term that misses
 * the bound. Solving it further could then prove nothing. */
static inline bool search_is_solved(const Search *search)
{
    const Score *own = &search->best->plan.score;
    Objective open = search->problem->objective;
    open.count =
        min_int(open.count, 1 + objective_first_difference(&open, own, &search->found.bound));
    return search->ideal && search->solved &&
           objective_compare(&open, &search->ideal_score, own) < 0;
}

static inline void search_raise_bound(Search *search, const Score *bound)
{
    if (!search->found.has_bound ||
        objective_compare(&search->problem->objective, bound, &search->found.bound) >= 0)
        search->found.bound = *bound;
    search->found.has_bound = true;
}

/* A first plan, from no steps, in one greedy sweep. */
StageFunction stage_build;
/* Mends and then improves the steps that got part of the way to a placement. */
StageFunction stage_repair;
/* Improves the best plan. */
StageFunction stage_improve;

/* Holds what can be proved never to move or be repartitioned, and has the placement solved again.
 * The model sees only where a plan ends, so this tightens its bound. */
StageFunction stage_freeze;

/* Plans a few nodes again with the model. */
StageFunction stage_neighbourhoods;

/* The method's best placement. For `exact` that is also the bound. */
StageFunction stage_place;
/* Takes the rules that the last placement broke into the exact model, and solves that again. */
StageFunction stage_refine;
/* The best placements under ever tighter limits, while those could still beat the plan in hand. A
 * plan that a tighter limit would give is thus not missed. */
StageFunction stage_tighten;
/* Holds blockers in place, more each time, until the rest of a placement can be reached. */
StageFunction stage_hold;

/* Whether a plan that is not allowed downtime would meet the bound with it. */
bool place_gains_by_downtime(const Search *search, Work work);

/* There must be a plan already. Where the limits allow few waves, it may prove that no better plan
 * exists. It adds the rules that its answers break to the search's detail. */
StageFunction stage_waves;

#endif
