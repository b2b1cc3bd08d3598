/* Minimises a programme's terms one after another. */
#ifndef CORE_PLACE_EXACT_TERMS_H
#define CORE_PLACE_EXACT_TERMS_H

#include "core/mip/minimise.h"
#include "core/place/exact/programme.h"

/* Points into itself, so it cannot be copied. */
typedef struct {
    Programme programme;
    Solver solver;
    double *cost; /* by column */
} TermSolver;

/* Borrows the blocks. Release it with terms_free, which also takes a zeroed one. */
void terms_init(TermSolver *terms, Blocks *blocks, const Detail *detail, const Scope *scope,
                Work work);
void terms_free(TermSolver *terms);

/* As mip_minimise, with `least`, `most` and the result in the term's own values. */
bool terms_minimise(TermSolver *terms, Term term, double least, double most, Minimum *result,
                    Error *error);
/* The least value of the term that the relaxation allows, or -INFINITY if the work ran out. Fails
 * as the solver does, like the next. */
bool terms_relax(TermSolver *terms, Term term, double *bound, Error *error);
/* Looks for a solution that is good in the objective's terms from `first` on, all in one go. */
bool terms_approach(TermSolver *terms, int first, Error *error);
/* The term's value in the best solution, which must exist. */
int terms_value(TermSolver *terms, Term term);
/* Leaves later terms only the solutions in which this one is at most `value`. */
void terms_hold(TermSolver *terms, Term term, int value);
/* Moves, as far as is cheap, to a solution that is less disliked. Fails as the solver does. */
bool terms_polish(TermSolver *terms, Error *error);

#endif
