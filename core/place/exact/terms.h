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
/* Only looks for a good solution, as far as is cheap, and holds its value. That may happen to be
 * proved. Fails as the solver does. */
bool terms_approach(TermSolver *terms, Term term, double least, Minimum *result, Error *error);
/* Leaves later terms only the solutions in which this one is at most `value`. */
void terms_hold(TermSolver *terms, Term term, int value);
/* Moves, as far as is cheap, to a solution that is less disliked. Fails as the solver does. */
bool terms_polish(TermSolver *terms, Error *error);

#endif
