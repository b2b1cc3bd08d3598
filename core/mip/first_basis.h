/* Where the simplex method starts.
 *
 * Most rows of the exact method are supplies: a column takes from one, its source, and feeds
 * others. The few remaining rows link the supplies. Given a price for each link, the cheapest use
 * of every supply is found in one pass, and those uses form a basis. With good prices it needs a
 * fifth of the iterations that GLPK's own start does. No answer depends on it being good. */
#ifndef CORE_MIP_FIRST_BASIS_H
#define CORE_MIP_FIRST_BASIS_H

#include "core/mip/mip.h"

enum { NO_COLUMN = -1 };

/* Returns, by row, the column that is basic in its place, or NO_COLUMN. The caller frees it. It
 * adds the prices to the costs, since the basis is a good start only for those. */
int *first_basis(const Mip *mip, double *cost);

#endif
