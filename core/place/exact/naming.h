/* From counts back to names: which GPU gets which treatment, and which workload which slot. */
#ifndef CORE_PLACE_EXACT_NAMING_H
#define CORE_PLACE_EXACT_NAMING_H

#include "core/place/exact/pools.h"

/* The placement for a solution of the programme, which the caller frees. It scores no worse than
 * the solution, and takes time linear in the cluster, but for one sort of its nodes. */
Slot *naming_place(Blocks *blocks, const Pools *pools, const double *solution);

#endif
