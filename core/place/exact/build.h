/* Builds the whole programme: the pools, the workloads that they serve, and the limits. */
#ifndef CORE_PLACE_EXACT_BUILD_H
#define CORE_PLACE_EXACT_BUILD_H

#include "core/place/exact/programme.h"

/* With timed classes and a number of waves, it also says how long each wave is. Release it with
 * programme_free. */
Programme build_programme(Blocks *blocks, const Detail *detail, const Scope *scope);

#endif
