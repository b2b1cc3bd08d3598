/* The linear relaxation of a programme, solved again and again from an earlier basis. */
#ifndef CORE_MIP_RELAXATION_H
#define CORE_MIP_RELAXATION_H

#include "core/mip/mip.h"

/* Start from relaxation_new and release it with relaxation_free. Borrows the programme, whose
 * bounds may change between solves but whose matrix may not. */
typedef struct {
    const Mip *mip;
    MipOutcome outcome;
    /* The rest holds after MIP_OPTIMAL. */
    double *x;
    /* Any solution costs at least `bound`, plus each column's |reduced cost| times its distance
     * from the bound that the sign favours. Both are worked out here from GLPK's duals, and so hold
     * whatever its tolerances were. */
    double *reduced;
    double bound;
    double effort; /* of the last solve */

    /* Where the next solve starts: that of the last, or one saved from earlier. */
    unsigned char *basis;
    size_t basis_size;

    struct glp_prob *problem;
} Relaxation;

Relaxation relaxation_new(const Mip *mip);
void relaxation_free(Relaxation *relaxation);

/* Fails with ERROR_SYSTEM if GLPK does, after which it can only be freed. */
bool relaxation_solve(Relaxation *relaxation, const double *cost, Work work, Error *error);

/* Narrows integer columns to what a solution that costs at most `limit` can have. */
void relaxation_narrow(const Relaxation *relaxation, double limit, MipColumn *columns);

#endif
