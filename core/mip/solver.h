/* A programme with its relaxation and the best solution so far, and the ways to find a better one.
 */
#ifndef CORE_MIP_SOLVER_H
#define CORE_MIP_SOLVER_H

#include "core/mip/mip_glpk.h"

/* Start from solver_new and release it with solver_free. Borrows an all-integer programme with
 * whole coefficients. Every function that takes an Error fails with ERROR_SYSTEM if GLPK does. */
typedef struct {
    Mip *mip;
    Work work;
    double effort;       /* so far */
    double effort_limit; /* INFINITY at first */
    /* Branches depth first, on the first fractional column. That finds solutions sooner where the
     * relaxation is weak. */
    bool depth_first;
    Relaxation relaxation;
    bool found;
    double *best; /* if found */

    double *trial;
    MipColumn *columns;
} Solver;

Solver solver_new(Mip *mip, Work work);
void solver_free(Solver *solver);

/* Whether the limit on work or on effort has been reached. */
bool solver_spent(const Solver *solver);
/* INFINITY while there is no solution. */
double solver_best_cost(const Solver *solver, const double *cost);
/* Solves the relaxation, and keeps its solution if that is whole and the best yet. */
bool solver_relax(Solver *solver, const double *cost, Error *error);

/* Branches among the solutions that cost at most `limit` and lie at most `slack` below the floor of
 * the relaxed one, which must be current. A fraction gives that share of the columns one more. With
 * an infinite slack the result is a proof. */
bool solver_round(Solver *solver, const double *cost, double slack, double limit, MipEffort effort,
                  MipResult *result, Error *error);
/* Finds some solution near the relaxed one, if that is cheap. */
bool solver_dive(Solver *solver, const double *cost, Error *error);
/* Improves on the best solution as far as is cheap. */
bool solver_polish(Solver *solver, const double *cost, Error *error);

#endif
