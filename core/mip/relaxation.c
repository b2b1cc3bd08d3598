#include "core/mip/relaxation.h"

#include <stdlib.h>

#include "core/mip/mip_glpk.h"

/* What setting up a solve costs. */
enum { SETUP_ITERATIONS = 20 };

Relaxation relaxation_new(const Mip *mip)
{
    const size_t size = (size_t)mip->row_count + (size_t)mip->column_count;
    return (Relaxation){.mip = mip,
                        .basis = alloc_array(size, 1),
                        .basis_size = size,
                        .x = alloc_array(mip->column_count, sizeof(double)),
                        .reduced = alloc_array(mip->column_count, sizeof(double))};
}

void relaxation_free(Relaxation *relaxation)
{
    mip_glpk_delete(relaxation->problem);
    free(relaxation->basis);
    free(relaxation->x);
    free(relaxation->reduced);
}

typedef struct {
    Relaxation *relaxation;
    const double *cost;
    Work work;
    double *duals;
} Solve;

static void load_basis(const Relaxation *relaxation)
{
    const int rows = relaxation->mip->row_count;
    for (int r = 0; r < rows; r++)
        glp_set_row_stat(relaxation->problem, r + 1, relaxation->basis[r]);
    for (int c = 0; c < relaxation->mip->column_count; c++)
        glp_set_col_stat(relaxation->problem, c + 1, relaxation->basis[rows + c]);
}

static void store_basis(Relaxation *relaxation)
{
    const int rows = relaxation->mip->row_count;
    for (int r = 0; r < rows; r++)
        relaxation->basis[r] = (unsigned char)glp_get_row_stat(relaxation->problem, r + 1);
    for (int c = 0; c < relaxation->mip->column_count; c++)
        relaxation->basis[rows + c] = (unsigned char)glp_get_col_stat(relaxation->problem, c + 1);
}

static void run(void *context)
{
    const Solve *solve = context;
    Relaxation *relaxation = solve->relaxation;
    const Mip *mip = relaxation->mip;
    const double before = relaxation->problem ? mip_glpk_effort(relaxation->problem) : 0;
    if (relaxation->problem) {
        mip_glpk_set_bounds(relaxation->problem, mip);
        load_basis(relaxation);
        relaxation->outcome = mip_glpk_solve(relaxation->problem, solve->cost, solve->work);
    } else {
        relaxation->outcome = mip_glpk_start(&relaxation->problem, mip, solve->cost, solve->work);
    }
    relaxation->effort = mip_glpk_effort(relaxation->problem) - before +
                         (double)SETUP_ITERATIONS * (mip->row_count + mip->column_count);
    store_basis(relaxation);
    for (int c = 0; c < mip->column_count; c++)
        relaxation->x[c] = glp_get_col_prim(relaxation->problem, c + 1);
    for (int r = 0; r < mip->row_count; r++)
        solve->duals[r] = glp_get_row_dual(relaxation->problem, r + 1);
}

/* Weak duality: any multipliers of the right signs give a bound. */
static void certify(const Solve *solve)
{
    Relaxation *relaxation = solve->relaxation;
    const Mip *mip = relaxation->mip;
    long double bound = 0;
    for (int r = 0; r < mip->row_count; r++) {
        const double side = solve->duals[r] > 0 ? mip->rows[r].lower : mip->rows[r].upper;
        if (isinf(side))
            solve->duals[r] = 0;
        else
            bound += (long double)solve->duals[r] * side;
    }
    for (int c = 0; c < mip->column_count; c++)
        relaxation->reduced[c] = solve->cost[c];
    for (int e = 0; e < mip->entry_count; e++) {
        const MipEntry *entry = &mip->entries[e];
        relaxation->reduced[entry->column] -= solve->duals[entry->row] * entry->value;
    }
    for (int c = 0; c < mip->column_count; c++) {
        const double reduced = relaxation->reduced[c];
        bound +=
            (long double)reduced * (reduced > 0 ? mip->columns[c].lower : mip->columns[c].upper);
    }
    /* The allowance is far above what rounding in the sums above can reach. */
    relaxation->bound = (double)bound - 1e-4;
}

bool relaxation_solve(Relaxation *relaxation, const double *cost, Work work, Error *error)
{
    Solve solve = {relaxation, cost, work, alloc_array(relaxation->mip->row_count, sizeof(double))};
    const bool solved = mip_glpk_guard(run, &solve, error);
    if (solved && relaxation->outcome == MIP_OPTIMAL)
        certify(&solve);
    free(solve.duals);
    return solved;
}

void relaxation_narrow(const Relaxation *relaxation, double limit, MipColumn *columns)
{
    const double gap = limit - relaxation->bound;
    for (int c = 0; c < relaxation->mip->column_count; c++) {
        const double reduced = relaxation->reduced[c];
        MipColumn *column = &columns[c];
        if (fabs(reduced) * (column->upper - column->lower) <= gap)
            continue;
        const double reach = floor(gap / fabs(reduced));
        if (reduced > 0)
            column->upper = column->lower + reach;
        else
            column->lower = column->upper - reach;
    }
}
