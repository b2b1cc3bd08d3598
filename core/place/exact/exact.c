#include "core/place/exact/exact.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/rng.h"
#include "core/place/exact/naming.h"
#include "core/place/exact/stages.h"

enum { VARIANT_NOISE = 24 };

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

static bool minimise_terms(const PlaceRequest *request, const Pools *pools, Stages *stages,
                           double *cost, Placement *placement, Error *error)
{
    const GoalInfo *goal = goal_info(request->goal);
    for (int i = 0; i < goal->term_count; i++) {
        const Term term = goal->terms[i];
        const int base = pools->base.of[term];
        const int enough = term == TERM_GPUS ? request->enough_gpus : 0;
        StageResult stage = {true, 0};
        if (term_costs(pools, term, cost) &&
            !stages_minimise(stages, cost, pools->term_row[term], enough - base, &stage, error))
            return false;
        placement->bound.of[term] = (int)fmax(enough, base + stage.bound);
        if (!stage.proved) {
            placement->status = STATUS_FEASIBLE;
            snprintf(placement->reason, sizeof placement->reason,
                     "the time limit was reached before %s was proved", goal_term_name(term));
            break;
        }
    }
    return true;
}

static bool solve(Blocks *blocks, Placement *placement, Error *error)
{
    const PlaceRequest *request = blocks->request;
    Pools pools = pools_build(blocks);
    Stages stages = stages_new(&pools.mip, request->deadline);
    double *cost = alloc_array(pools.mip.column_count, sizeof *cost);
    bool solved = minimise_terms(request, &pools, &stages, cost, placement, error);
    if (solved && stages.found && placement->status == STATUS_OPTIMAL) {
        tie_costs(&pools, request->variant, cost);
        solved = stages_polish(&stages, cost, error);
    }
    if (solved)
        placement->at = stages.found ? naming_place(blocks, &pools, stages.best)
                                     : cluster_copy_placement(request->cluster);
    free(cost);
    stages_free(&stages);
    pools_free(&pools);
    return solved;
}

bool exact_place(const PlaceRequest *request, Placement *placement, Error *error)
{
    *placement = (Placement){.status = STATUS_OPTIMAL, .has_bound = true};
    Blocks *blocks = alloc_array(1, sizeof *blocks);
    const bool solved = blocks_init(blocks, request, error) && solve(blocks, placement, error);
    blocks_free(blocks);
    free(blocks);
    return solved;
}
