#include "core/mip/solver.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/rng.h"

/* Branching on what is left of a programme once its columns have been narrowed. */

enum { MAX_PASSES = 8, DROPPED = -1 };

/* The least and the most that each row can sum to. */
static void measure_rows(const Mip *mip, const MipColumn *columns, MipRange *reach)
{
    for (int r = 0; r < mip->row_count; r++)
        reach[r] = (MipRange){0, 0};
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        const double low = entry->value * columns[entry->column].lower;
        const double high = entry->value * columns[entry->column].upper;
        reach[entry->row].lower += low < high ? low : high;
        reach[entry->row].upper += low < high ? high : low;
    }
}

/* Lowers the upper bounds that the rows imply. Returns whether any fell. */
static bool propagate(const Mip *mip, MipColumn *columns, const MipRange *reach)
{
    bool changed = false;
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        MipColumn *column = &columns[entry->column];
        const double room = entry->value > 0
                                ? mip->rows[entry->row].upper - reach[entry->row].lower
                                : reach[entry->row].upper - mip->rows[entry->row].lower;
        if (room >= 0 && fabs(entry->value) * (column->upper - column->lower) > room) {
            column->upper = column->lower + floor(room / fabs(entry->value));
            changed = true;
        }
    }
    return changed;
}

typedef struct {
    Mip mip;
    int *column_of; /* by original column, or DROPPED */
    double *cost;
    double fixed_cost;
} ReducedMip;

/* False if some row cannot be met. */
static bool extract(const Mip *mip, const MipColumn *columns, const MipRange *reach,
                    ReducedMip *reduced)
{
    AUTO_FREE double *fixed = alloc_array(mip->row_count, sizeof *fixed);
    AUTO_FREE int *row_of = alloc_filled(mip->row_count, DROPPED);
    for (int e = 0; e < mip->entry_count; e++)
        fixed[mip->entries[e].row] += mip->entries[e].value * columns[mip->entries[e].column].lower;
    bool possible = true;
    for (int r = 0; r < mip->row_count; r++) {
        const MipRange row = mip->rows[r];
        possible &= reach[r].lower <= row.upper && reach[r].upper >= row.lower;
        if (reach[r].lower < row.lower || reach[r].upper > row.upper)
            row_of[r] = mip_add_row(&reduced->mip, row.lower - fixed[r], row.upper - fixed[r]);
    }
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        if (row_of[entry->row] != DROPPED && reduced->column_of[entry->column] != DROPPED)
            mip_set(&reduced->mip, row_of[entry->row], reduced->column_of[entry->column],
                    entry->value);
    }
    for (int c = 0; c < mip->column_count; c++) {
        if (reduced->column_of[c] == DROPPED)
            continue;
        MipColumn *column = &reduced->mip.columns[reduced->column_of[c]];
        const int source = columns[c].source;
        column->source =
            source == MIP_NO_ROW || row_of[source] == DROPPED ? MIP_NO_ROW : row_of[source];
        column->tie_cost = columns[c].tie_cost;
    }
    return possible;
}

static bool reduce(const Mip *mip, MipColumn *columns, const double *cost, ReducedMip *reduced)
{
    AUTO_FREE MipRange *reach = alloc_array(mip->row_count, sizeof *reach);
    measure_rows(mip, columns, reach);
    for (int pass = 0; pass < MAX_PASSES && propagate(mip, columns, reach); pass++)
        measure_rows(mip, columns, reach);
    bool possible = true;
    for (int c = 0; c < mip->column_count; c++) {
        const double width = columns[c].upper - columns[c].lower;
        possible &= width >= 0;
        reduced->fixed_cost += cost[c] * columns[c].lower;
        reduced->column_of[c] = width > 0 ? mip_add_column(&reduced->mip, width) : DROPPED;
        if (width > 0)
            reduced->cost[reduced->column_of[c]] = cost[c];
    }
    return possible && extract(mip, columns, reach, reduced);
}

/* As mip_branch, with `columns` in place of the programme's own, which it narrows further. GLPK
 * sees only those that can still vary, counted from their lower bounds. `x` is only written. */
static bool reduced_mip_branch(const Mip *mip, MipColumn *columns, const double *cost,
                               MipEffort effort, double *x, MipResult *result, Error *error)
{
    ReducedMip reduced = {.column_of = alloc_array(mip->column_count, sizeof(int)),
                          .cost = alloc_array(mip->column_count, sizeof(double))};
    AUTO_FREE double *extra = alloc_array(mip->column_count, sizeof *extra);
    bool solved = true;
    *result = (MipResult){MIP_INFEASIBLE, false, INFINITY, 0};
    if (reduce(mip, columns, cost, &reduced)) {
        effort.enough -= reduced.fixed_cost;
        solved = mip_branch(&reduced.mip, reduced.cost, &effort, extra, result, error);
        result->bound += reduced.fixed_cost;
    }
    for (int c = 0; solved && result->found && c < mip->column_count; c++)
        x[c] =
            columns[c].lower + (reduced.column_of[c] == DROPPED ? 0 : extra[reduced.column_of[c]]);
    mip_free(&reduced.mip);
    free(reduced.column_of);
    free(reduced.cost);
    return solved;
}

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
        const double least =
            floor(solver->relaxation.x[c] + 1e-6) - floor(slack + rng_fraction(&rng));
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
    const MipEffort effort = {.node_limit = DIVE_NODES,
                              .enough = ceil(solver->relaxation.bound) + DIVE_GAP,
                              .depth_first = true};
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
