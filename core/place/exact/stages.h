/* Minimises one objective after another, holding each at its value before the next. Large weights
 * in a single objective would let GLPK's tolerances hide a worse answer. */
#ifndef CORE_PLACE_EXACT_STAGES_H
#define CORE_PLACE_EXACT_STAGES_H

#include "core/place/exact/relax.h"

/* Start from stages_new and release it with stages_free. Borrows a feasible all-integer programme
 * with whole coefficients, and tightens its bounds. */
typedef struct {
    Mip *mip;
    double deadline;
    bool found;
    double *best; /* if found: a solution that meets every stage so far */

    Relaxation relaxation;
    double *trial;
    MipColumn *columns;
} Stages;

typedef struct {
    bool proved;  /* `best` reaches the bound; otherwise the deadline passed */
    double bound; /* -INFINITY if nothing is known */
} StageResult;

Stages stages_new(Mip *mip, double deadline);
void stages_free(Stages *stages);

/* `row` sums the same costs, and is what holds the value afterwards. A cost below `enough` counts
 * as `enough`. Both fail with ERROR_SYSTEM if GLPK does. */
bool stages_minimise(Stages *stages, const double *cost, int row, double enough,
                     StageResult *result, Error *error);
/* A last stage that only improves `best` as far as is cheap. */
bool stages_polish(Stages *stages, const double *cost, Error *error);

#endif
