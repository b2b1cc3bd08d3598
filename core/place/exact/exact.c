#include "core/place/exact/exact.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/rng.h"
#include "core/mip/stage.h"
#include "core/place/demand.h"
#include "core/place/exact/naming.h"

enum { VARIANT_NOISE = 24 };

/* The programme for one view, and how far it has been solved. */
typedef struct {
    Pools pools;
    Solver solver;
    double *cost;
} Programme;

static void programme_init(Programme *programme, Blocks *blocks, View view)
{
    Pools *pools = &programme->pools;
    *pools = pools_build(blocks, view);
    programme->solver = solver_new(&pools->mip, blocks->request->deadline);
    programme->cost = alloc_array(pools->mip.column_count, sizeof(double));
}

static void programme_free(Programme *programme)
{
    free(programme->cost);
    solver_free(&programme->solver);
    pools_free(&programme->pools);
}

/* Returns false if no column changes the term. */
static bool term_costs(const Pools *pools, Term term, double *cost)
{
    bool varies = false;
    for (int c = 0; c < pools->mip.column_count; c++) {
        cost[c] = pools->uses[c].term[term];
        varies |= cost[c] != 0;
    }
    return varies;
}

static void tie_costs(const Pools *pools, unsigned variant, double *cost)
{
    Rng rng = {variant};
    for (int c = 0; c < pools->mip.column_count; c++)
        cost[c] = pools->uses[c].dislike + (variant ? rng_below(&rng, VARIANT_NOISE) : 0);
}

static bool minimise_term(const PlaceRequest *request, Programme *programme, Term term,
                          Placement *placement, Error *error)
{
    const Pools *pools = &programme->pools;
    const int base = pools->base.of[term];
    const int enough = term == TERM_GPUS ? request->enough_gpus : 0;
    const Stage stage = {programme->cost, pools->term_row[term], pools->tally_count, enough - base};
    StageResult result = {true, 0};
    const bool open = term_costs(pools, term, programme->cost) || !programme->solver.found;
    if (open && !stage_minimise(&programme->solver, &stage, &result, error))
        return false;
    placement->bound.of[term] = (int)fmax(enough, base + result.bound);
    if (!result.proved) {
        placement->status = STATUS_FEASIBLE;
        snprintf(placement->reason, sizeof placement->reason,
                 "the time limit was reached before %s was proved", term_info(term)->key);
    }
    return true;
}

static bool minimise_terms(const PlaceRequest *request, Programme *programme, int first, int end,
                           Placement *placement, Error *error)
{
    const Term *terms = goal_info(request->goal)->terms;
    Pools *pools = &programme->pools;
    for (int i = 0; i < first; i++)
        pools->mip.rows[pools->term_row[terms[i]]].upper =
            placement->bound.of[terms[i]] - pools->base.of[terms[i]];
    bool solved = true;
    for (int i = first; solved && i < end && placement->status == STATUS_OPTIMAL; i++)
        solved = minimise_term(request, programme, terms[i], placement, error);
    return solved;
}

/* How many of the goal's terms do not depend on who moves. */
static int terms_of_cleared_view(const PlaceRequest *request)
{
    const GoalInfo *goal = goal_info(request->goal);
    if (!goal->moves_freely || request->one_wave || request->max_moves != NO_LIMIT ||
        request->max_steps != NO_LIMIT)
        return 0;
    int count = 0;
    while (count < goal->term_count && goal->terms[count] != TERM_MOVED)
        count++;
    return count;
}

static bool solve(Blocks *blocks, Placement *placement, Error *error)
{
    const PlaceRequest *request = blocks->request;
    const int early = terms_of_cleared_view(request);
    Programme cleared = {0};
    Programme actual = {0};
    if (early)
        programme_init(&cleared, blocks, VIEW_CLEARED);
    bool solved = minimise_terms(request, &cleared, 0, early, placement, error);
    if (solved && placement->status == STATUS_OPTIMAL) {
        programme_init(&actual, blocks, VIEW_ACTUAL);
        solved = minimise_terms(request, &actual, early, goal_info(request->goal)->term_count,
                                placement, error);
    }
    if (solved && placement->status == STATUS_OPTIMAL) {
        tie_costs(&actual.pools, request->variant, actual.cost);
        solved = solver_polish(&actual.solver, actual.cost, error);
    }
    const Programme *last = actual.solver.found ? &actual : &cleared;
    if (solved)
        placement->at = last->solver.found ? naming_place(blocks, &last->pools, last->solver.best)
                                           : cluster_copy_placement(request->cluster);
    programme_free(&actual);
    programme_free(&cleared);
    return solved;
}

bool exact_place(const PlaceRequest *request, Placement *placement, Error *error)
{
    *placement = (Placement){.status = STATUS_OPTIMAL, .has_bound = true};
    Blocks *blocks = alloc_array(1, sizeof *blocks);
    const bool solved = blocks_init(blocks, request, error) && solve(blocks, placement, error);
    blocks_free(blocks);
    free(blocks);
    /* Counting slices bounds the GPUs even where the solver had no time to. */
    int *bound = placement->bound.of;
    if (placement->status == STATUS_FEASIBLE && !bound[TERM_PENDING])
        bound[TERM_GPUS] =
            max_int(bound[TERM_GPUS], demand_least_gpus(request->cluster, request->goal));
    return solved;
}
