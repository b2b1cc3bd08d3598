#include "core/place/exact/terms.h"

#include <stdlib.h>

#include "core/place/exact/build.h"

/* To build a programme, and to name its solution. */
enum { WORK_PER_COLUMN = 1000, WORK_PER_GPU = 500 };

void terms_init(TermSolver *terms, Blocks *blocks, const Detail *detail, const Scope *scope,
                Work work)
{
    terms->programme = build_programme(blocks, detail, scope);
    terms->solver = solver_new(&terms->programme.mip, work);
    work_add(work, WORK_PER_COLUMN * (double)terms->programme.mip.column_count +
                       WORK_PER_GPU * (double)blocks->problem->cluster->gpu_count);
    terms->solver.depth_first = scope->waves > 0;
    terms->cost = alloc_array(terms->programme.mip.column_count, sizeof(double));
}

void terms_free(TermSolver *terms)
{
    free(terms->cost);
    solver_free(&terms->solver);
    programme_free(&terms->programme);
}

bool terms_minimise(TermSolver *terms, Term term, double least, double most, Minimum *result,
                    Error *error)
{
    Programme *programme = &terms->programme;
    const int base = programme->base.of[term];
    const Lengths *lengths = &programme->lengths;
    const Leading leading = {programme->leading,
                             lengths->most_parts == 1 ? lengths->waves * lengths->count : 0,
                             lengths_narrow, lengths_choose, lengths};
    const MipGoal goal = {terms->cost, programme->term_row[term], leading, least - base,
                          most - base};
    const bool varies = programme_term_costs(programme, term, terms->cost);
    const double fixed = fmax(0, goal.least);
    *result =
        (Minimum){.found = fixed <= goal.most, .proved = true, .value = fixed, .bound = fixed};
    if ((varies || (result->found && !terms->solver.found)) &&
        !mip_minimise(&terms->solver, &goal, result, error))
        return false;
    result->value += base;
    result->bound += base;
    return true;
}

bool terms_approach(TermSolver *terms, Term term, double least, Minimum *result, Error *error)
{
    const Solver *solver = &terms->solver;
    const int base = terms->programme.base.of[term];
    programme_term_costs(&terms->programme, term, terms->cost);
    if (!solver_polish(&terms->solver, terms->cost, error))
        return false;
    *result = (Minimum){solver->found, .value = fmax(least, base + solver_best_cost(solver, terms->cost)), least};
    if (solver->relaxation.outcome == MIP_OPTIMAL)
        result->bound = fmax(least, base + ceil(solver->relaxation.bound));
    result->proved = result->value <= result->bound;
    if (result->found)
        terms_hold(terms, term, (int)result->value);
    return true;
}

void terms_hold(TermSolver *terms, Term term, int value)
{
    Programme *programme = &terms->programme;
    const int row = programme->term_row[term];
    double *upper = &programme->mip.rows[row].upper;
    *upper = fmin(*upper, value - programme->base.of[term]);
}

bool terms_polish(TermSolver *terms, Error *error)
{
    for (int c = 0; c < terms->programme.mip.column_count; c++)
        terms->cost[c] = terms->programme.uses[c].dislike;
    return solver_polish(&terms->solver, terms->cost, error);
}
