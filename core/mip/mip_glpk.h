/* Solves a programme, or its linear relaxation, by GLPK. A failure inside GLPK is an ERROR_SYSTEM,
 * and every integer solution is checked against the rows. */
#ifndef CORE_MIP_MIP_GLPK_H
#define CORE_MIP_MIP_GLPK_H

#include "core/mip/mip.h"

/* The linear relaxation of a programme, solved again and again from an earlier basis.
 * Start from relaxation_new and release it with relaxation_free. Borrows the programme, whose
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

/* Narrows the columns to what a solution that costs at most `limit` can have. */
void relaxation_narrow(const Relaxation *relaxation, double limit, MipColumn *columns);

/* Effort is simplex iterations times the size of the programme. Unlike the limit on work, that on
 * effort never cuts a relaxation short. */
typedef struct {
    Work work;
    int node_limit;      /* 0 for none */
    double effort_limit; /* 0 for none */
    bool has_enough;
    double enough;    /* stop at the first solution that costs no more */
    bool cuts;        /* slower nodes, but fewer of them */
    bool depth_first; /* on the first fractional column */
} MipEffort;

typedef struct {
    MipOutcome outcome;
    bool found;   /* `x` holds a solution */
    double bound; /* none costs less; -INFINITY if nothing is known */
    double effort;
} MipResult;

/* Branch and bound. If `x` satisfies the programme it is the start, and is only ever replaced by a
 * better solution. The limit on work holds to within one node. */
bool mip_branch(const Mip *mip, const double *cost, const MipEffort *effort, double *x,
                MipResult *result, Error *error);

#endif
