#include "core/place/exact/terms.h"

#include <stdlib.h>

#include "core/place/exact/build.h"
#include "core/problem/objective.h"

/* To build a programme, and to name its solution. */
enum { WORK_PER_COLUMN = 1000, WORK_PER_GPU = 500 };

/* How many of the next term one is worth. */
enum { TERM_WEIGHT = 8, GPU_WEIGHT = 160, MOST_WEIGHTED = 7 };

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

bool terms_relax(TermSolver *terms, Term term, double *bound, Error *error)
{
    const Relaxation *relaxation = &terms->solver.relaxation;
    programme_term_costs(&terms->programme, term, terms->cost);
    if (!solver_relax(&terms->solver, terms->cost, error))
        return false;
    *bound = relaxation->outcome == MIP_OPTIMAL
                 ? terms->programme.base.of[term] + ceil(relaxation->bound)
                 : -INFINITY;
    return true;
}

/* One weighted sum stands in for the strict order, as far as the slices moved. While more could be
 * placed it does not pack as well, which would make the rounding much harder. */
bool terms_approach(TermSolver *terms, int first, Error *error)
{
    const Programme *programme = &terms->programme;
    const Objective *objective = &programme->blocks->problem->objective;
    const int columns = programme->mip.column_count;
    const int end =
        min_int(first + MOST_WEIGHTED, max_int(first, objective_index(objective, TERM_MOVED)) + 1);
    const bool places =
        first <= objective_index(objective, TERM_PENDING) && objective_has(objective, TERM_PENDING);
    AUTO_FREE double *sum = alloc_array(columns, sizeof *sum);
    for (int i = first, weight = 1; i < min_int(end, objective->count); i++) {
        const Term term = objective->terms[i];
        if ((places && (term == TERM_GPUS || term == TERM_NODE_COST)) ||
            !programme_term_costs(programme, term, terms->cost))
            continue;
        for (int c = 0; c < columns; c++)
            sum[c] = weight * sum[c] + terms->cost[c];
        weight = term == TERM_GPUS ? GPU_WEIGHT : TERM_WEIGHT;
    }
    return solver_dive(&terms->solver, sum, error);
}

int terms_value(TermSolver *terms, Term term)
{
    programme_term_costs(&terms->programme, term, terms->cost);
    return terms->programme.base.of[term] + (int)solver_best_cost(&terms->solver, terms->cost);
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
