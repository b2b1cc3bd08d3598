/* Branching on what is left of an all-integer programme once its columns have been narrowed. */
#ifndef CORE_PLACE_EXACT_RESIDUE_H
#define CORE_PLACE_EXACT_RESIDUE_H

#include "core/place/mip.h"

/* As mip_branch, with `columns` in place of the programme's own, which it narrows further. GLPK
 * sees only those that can still vary, counted from their lower bounds. `x` is only written. */
bool residue_branch(const Mip *mip, MipColumn *columns, const double *cost, MipEffort effort,
                    double *x, MipResult *result, Error *error);

#endif
