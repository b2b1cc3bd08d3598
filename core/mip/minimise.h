/* Minimises one objective, with proof, and holds it at its value for the next. Large weights in a
 * single objective would let GLPK's tolerances hide a worse answer. */
#ifndef CORE_MIP_MINIMISE_H
#define CORE_MIP_MINIMISE_H

#include "core/mip/solver.h"

/* Two branches: the column is at most `value`, or above it. */
typedef struct {
    int column;
    double value;
    bool up_first;
} Split;

/* Rules for branching on the programme's first columns, before any other. */
typedef struct {
    int count;
    /* The first `own` of those are left to these two functions. One tightens the bounds of a new
     * branch, and returns false if it is empty. The other returns false if they need no branching.
     */
    int own;
    bool (*narrow)(const void *context, MipColumn *columns);
    bool (*choose)(const void *context, const MipColumn *columns, const double *x, Split *split);
    const void *context;
} Leading;

typedef struct {
    const double *cost;
    int row; /* sums the same costs, and holds the value afterwards */
    Leading leading;
    double least; /* a lower cost counts as this one */
    double most;  /* a higher one is of no interest; may be INFINITY */
} MipGoal;

typedef struct {
    bool found;     /* the solver's best costs at most `most` */
    bool proved;    /* nothing of interest beats it; otherwise the solver is spent */
    bool exhausted; /* not even one that costs `value` exists */
    double value;   /* its cost, or else most + 1 */
    double bound;
} Minimum;

/* The programme is then narrowed to the solutions that cost at most `value`. Fails as the solver
 * does. */
bool mip_minimise(Solver *solver, const MipGoal *goal, Minimum *result, Error *error);

#endif
