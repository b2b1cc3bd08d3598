#include "core/mip/solver.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/rng.h"
#include "core/mip/reduced_mip.h"

enum { POLISH_NODES = 50, POLISH_SLACK = 1 };
/* This near to the bound, polishing stops. */
static const double POLISH_RATIO = 1.02;
enum { DIVE_NODES = 150, DIVE_GAP = 8 };
static const double DIVE_SLACKS[] = {0, 0.02, 0.04, 0.08, 0.16, 0.3, 1};

Solver solver_new(Mip *mip, Work work)
{
    return (Solver){.mip = mip,
                    .work = work,
                    .effort_limit = INFINITY,
                    .relaxation = relaxation_new(mip),
                    .best = alloc_array(mip->column_count, sizeof(double)),
                    .trial = alloc_array(mip->column_count, sizeof(double)),
                    .columns = alloc_array(mip->column_count, sizeof(MipColumn))};
}

void solver_free(Solver *solver)
{
    relaxation_free(&solver->relaxation);
    free(solver->best);
    free(solver->trial);
    free(solver->columns);
}

bool solver_spent(const Solver *solver)
{
    return solver->effort >= solver->effort_limit || work_is_spent(solver->work);
}

double solver_best_cost(const Solver *solver, const double *cost)
{
    return solver->found ? mip_value(solver->mip, cost, solver->best) : INFINITY;
}

static void offer_trial(Solver *solver, const double *cost)
{
    if (mip_value(solver->mip, cost, solver->trial) < solver_best_cost(solver, cost) &&
        mip_satisfied(solver->mip, solver->trial)) {
        memcpy(solver->best, solver->trial, (size_t)solver->mip->column_count * sizeof(double));
        solver->found = true;
    }
}

bool solver_relax(Solver *solver, const double *cost, Error *error)
{
    if (!relaxation_solve(&solver->relaxation, cost, solver->work, error))
        return false;
    solver->effort += solver->relaxation.effort;
    for (int c = 0; c < solver->mip->column_count; c++)
        solver->trial[c] = round(solver->relaxation.x[c]);
    offer_trial(solver, cost);
    return true;
}

bool solver_round(Solver *solver, const double *cost, double slack, double limit, MipEffort effort,
                  MipResult *result, Error *error)
{
    const Mip *mip = solver->mip;
    memcpy(solver->columns, mip->columns, (size_t)mip->column_count * sizeof(MipColumn));
    if (isfinite(limit))
        relaxation_narrow(&solver->relaxation, limit, solver->columns);
    Rng rng = {(uint64_t)fmin(1e6, 1000 * slack)};
    for (int c = 0; c < mip->column_count; c++) {
        MipColumn *column = &solver->columns[c];
        const double least = floor(solver->relaxation.x[c] + 1e-6) - floor(slack + rng_fraction(&rng));
        column->lower = fmin(column->upper, fmax(column->lower, least));
    }
    effort.work = solver->work;
    effort.effort_limit = fmax(1, solver->effort_limit - solver->effort);
    effort.depth_first |= solver->depth_first;
    effort.has_enough = true;
    if (!reduced_mip_branch(mip, solver->columns, cost, effort, solver->trial, result, error))
        return false;
    solver->effort += result->effort;
    if (result->found)
        offer_trial(solver, cost);
    return true;
}

bool solver_dive(Solver *solver, const double *cost, Error *error)
{
    if (!solver_relax(solver, cost, error))
        return false;
    const MipEffort effort = {.node_limit = DIVE_NODES, .enough = ceil(solver->relaxation.bound) + DIVE_GAP, .depth_first = true};
    MipResult result = {.found = solver->relaxation.outcome != MIP_OPTIMAL};
    for (int i = 0; i < COUNT_OF(DIVE_SLACKS) && !result.found; i++) {
        if (!solver_round(solver, cost, DIVE_SLACKS[i], INFINITY, effort, &result, error))
            return false;
    }
    return true;
}

bool solver_polish(Solver *solver, const double *cost, Error *error)
{
    if (!solver_relax(solver, cost, error))
        return false;
    const MipEffort effort = {.node_limit = POLISH_NODES,
                              .enough = ceil(solver->relaxation.bound * POLISH_RATIO)};
    if (solver->relaxation.outcome != MIP_OPTIMAL ||
        solver_best_cost(solver, cost) <= effort.enough)
        return true;
    MipResult result = {0};
    for (int slack = 0; slack <= POLISH_SLACK && !result.found; slack++) {
        if (!solver_round(solver, cost, slack, solver_best_cost(solver, cost) - 1, effort, &result,
                          error))
            return false;
    }
    return true;
}
