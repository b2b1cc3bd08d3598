#include "core/place/exact/stages.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/clock.h"
#include "core/place/exact/residue.h"

/* How far below the floor of its relaxed value a column may go, and how long to look there. Limits
 * are in nodes and not in seconds, so that the same input gives the same plan. */
typedef struct {
    double slack;
    int node_limit;
} Neighbourhood;

static const Neighbourhood NEIGHBOURHOODS[] = {{0, 200}, {1, 300}, {3, 1000}};

Stages stages_new(Mip *mip, double deadline)
{
    return (Stages){.mip = mip,
                    .deadline = deadline,
                    .best = alloc_array(mip->column_count, sizeof(double)),
                    .relaxation = relax_new(mip),
                    .trial = alloc_array(mip->column_count, sizeof(double)),
                    .columns = alloc_array(mip->column_count, sizeof(MipColumn))};
}

void stages_free(Stages *stages)
{
    relax_free(&stages->relaxation);
    free(stages->best);
    free(stages->trial);
    free(stages->columns);
}

static double best_cost(const Stages *stages, const double *cost)
{
    return stages->found ? mip_value(stages->mip, cost, stages->best) : INFINITY;
}

static void offer_trial(Stages *stages, const double *cost)
{
    if (mip_value(stages->mip, cost, stages->trial) < best_cost(stages, cost) &&
        mip_satisfied(stages->mip, stages->trial)) {
        memcpy(stages->best, stages->trial, (size_t)stages->mip->column_count * sizeof(double));
        stages->found = true;
    }
}

static bool relax(Stages *stages, const double *cost, Error *error)
{
    double t = clock_now();
    if (!relax_solve(&stages->relaxation, cost, stages->deadline, error))
        return false;
    if (getenv("DBG"))
        fprintf(stderr, "lp %dx%d %.2fms bound %.3f\n", stages->mip->row_count,
                stages->mip->column_count, (clock_now() - t) * 1e3, stages->relaxation.bound);
    if (stages->relaxation.outcome == MIP_INFEASIBLE)
        return error_set(error, ERROR_SYSTEM,
                         "the solver (GLPK) found no solution, although there is one");
    for (int c = 0; c < stages->mip->column_count; c++)
        stages->trial[c] = round(stages->relaxation.x[c]);
    offer_trial(stages, cost);
    return true;
}

/* Looks near the relaxed solution for one that costs at most `limit`. An infinite slack leaves out
 * nothing that could, so that the outcome is then a proof. */
static bool search(Stages *stages, const double *cost, double slack, double limit, MipEffort effort,
                   MipResult *result, Error *error)
{
    const Mip *mip = stages->mip;
    memcpy(stages->columns, mip->columns, (size_t)mip->column_count * sizeof(MipColumn));
    if (isfinite(limit))
        relax_narrow(&stages->relaxation, limit, stages->columns);
    for (int c = 0; c < mip->column_count; c++) {
        MipColumn *column = &stages->columns[c];
        const double least = floor(stages->relaxation.x[c] + 1e-6) - slack;
        column->lower = fmin(column->upper, fmax(column->lower, least));
    }
    effort.deadline = stages->deadline;
    effort.has_enough = true;
    double t = clock_now();
    if (!residue_branch(mip, stages->columns, cost, effort, stages->trial, result, error))
        return false;
    if (result->found)
        offer_trial(stages, cost);
    if (getenv("DBG"))
        fprintf(stderr, "  mip slack %g limit %g %.2fms outcome %d found %d best %g\n", slack,
                limit, (clock_now() - t) * 1e3, result->outcome, result->found,
                best_cost(stages, cost));
    return true;
}

/* Branches in full on everything that could beat the best solution. */
static bool prove(Stages *stages, const double *cost, int row, StageResult *stage, Error *error)
{
    const double limit = best_cost(stages, cost) - 1;
    const MipEffort effort = {.enough = stage->bound, .cuts = true};
    MipResult result;
    stages->mip->rows[row].upper = limit;
    const bool solved = search(stages, cost, INFINITY, limit, effort, &result, error);
    stages->mip->rows[row].upper = INFINITY;
    if (!solved)
        return false;
    if (result.outcome == MIP_INFEASIBLE && !stages->found)
        return error_set(error, ERROR_SYSTEM,
                         "the solver (GLPK) found no solution, although there is one");
    const double beyond = result.outcome == MIP_INFEASIBLE ? INFINITY : ceil(result.bound - 1e-4);
    stage->bound = fmax(stage->bound, fmin(beyond, limit + 1));
    return true;
}

bool stages_minimise(Stages *stages, const double *cost, int row, double enough, StageResult *stage,
                     Error *error)
{
    *stage = (StageResult){false, -INFINITY};
    if (!relax(stages, cost, error))
        return false;
    if (stages->relaxation.outcome != MIP_OPTIMAL)
        return true;
    stage->bound = fmax(enough, ceil(stages->relaxation.bound));

    for (int i = 0; i < COUNT_OF(NEIGHBOURHOODS) && best_cost(stages, cost) > stage->bound; i++) {
        const MipEffort effort = {.node_limit = NEIGHBOURHOODS[i].node_limit,
                                  .enough = stage->bound};
        MipResult result;
        if (!search(stages, cost, NEIGHBOURHOODS[i].slack, stage->bound + (i > 0 ? 1 : 0), effort,
                    &result, error))
            return false;
    }
    if (best_cost(stages, cost) > stage->bound && !prove(stages, cost, row, stage, error))
        return false;

    stage->proved = best_cost(stages, cost) <= stage->bound;
    if (stage->proved) {
        stages->mip->rows[row].upper = stage->bound;
        relax_narrow(&stages->relaxation, stage->bound, stages->mip->columns);
    }
    return true;
}

bool stages_polish(Stages *stages, const double *cost, Error *error)
{
    if (!relax(stages, cost, error))
        return false;
    const double bound = ceil(stages->relaxation.bound);
    if (stages->relaxation.outcome != MIP_OPTIMAL || best_cost(stages, cost) <= bound)
        return true;
    for (int i = 0; i < 2; i++) {
        const MipEffort effort = {.node_limit = 50, .enough = bound + 15};
        MipResult result;
        if (!search(stages, cost, i, best_cost(stages, cost) - 1, effort, &result, error))
            return false;
        if (result.found)
            break;
    }
    return true;
}
