/* What the files that call GLPK share. */
#ifndef CORE_MIP_MIP_GLPK_H
#define CORE_MIP_MIP_GLPK_H

#include <glpk.h>

#include "core/mip/mip.h"

/* Runs `task`, the only place where GLPK may be called, silently. GLPK reports a fault by aborting;
 * here that ends `task` with ERROR_SYSTEM and destroys every glp_prob, so `task` must keep whatever
 * else it allocates in `context`. */
bool mip_glpk_guard(void (*task)(void *context), void *context, Error *error);

void mip_glpk_set_bounds(glp_prob *problem, const Mip *mip);
/* Releases a problem; NULL is allowed. */
void mip_glpk_delete(glp_prob *problem);

/* Both solve the relaxation: the first of a new problem, which the caller deletes, and the second
 * again, from its current basis. MIP_STOPPED means that the work is spent, or that it made no
 * progress. */
MipOutcome mip_glpk_start(glp_prob **problem, const Mip *mip, const double *cost, Work work);
MipOutcome mip_glpk_solve(glp_prob *problem, const double *cost, Work work);
/* All that has been done on it so far: simplex iterations times its size. */
double mip_glpk_effort(glp_prob *problem);
/* Adds so many simplex iterations, or what costs as much, to the work done. */
void mip_glpk_count(Work work, glp_prob *problem, double iterations);
/* What is left until the deadline, as GLPK's tm_lim. */
int mip_glpk_milliseconds(Work work);

#endif
