/* Branching on what is left of an all-integer programme once its columns have been narrowed. */
#ifndef CORE_MIP_REDUCED_MIP_H
#define CORE_MIP_REDUCED_MIP_H

#include "core/mip/mip_branch.h"

/* As mip_branch, with `columns` in place of the programme's own, which it narrows further. GLPK
 * sees only those that can still vary, counted from their lower bounds. `x` is only written. */
bool reduced_mip_branch(const Mip *mip, MipColumn *columns, const double *cost, MipEffort effort,
                        double *x, MipResult *result, Error *error);

#endif
