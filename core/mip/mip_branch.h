/* Solves a programme by GLPK. A failure inside GLPK is an ERROR_SYSTEM, and every solution is
 * checked against the rows. */
#ifndef CORE_MIP_MIP_BRANCH_H
#define CORE_MIP_MIP_BRANCH_H

#include "core/mip/mip.h"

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
