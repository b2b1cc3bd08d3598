/* Minimises one objective, with proof, and holds it at its value for the next. Large weights in a
 * single objective would let GLPK's tolerances hide a worse answer. */
#ifndef CORE_MIP_STAGE_H
#define CORE_MIP_STAGE_H

#include "core/mip/solver.h"

typedef struct {
    const double *cost;
    int row;       /* sums the same costs, and holds the value afterwards */
    int leading;   /* the programme's first columns, which are branched on before any other */
    double enough; /* a lower cost counts as this one */
} Stage;

typedef struct {
    bool proved; /* the solver's best reaches the bound; otherwise the deadline passed */
    double bound;
} StageResult;

/* The programme must have a solution; its bounds are tightened. Fails as the solver does. */
bool stage_minimise(Solver *solver, const Stage *stage, StageResult *result, Error *error);

#endif
