/* The supply side of the programme: what can become of each block, wave by wave. */
#ifndef CORE_PLACE_EXACT_POOLS_H
#define CORE_PLACE_EXACT_POOLS_H

#include "core/place/exact/programme.h"

/* Adds the totals of GPUs in use, which must be the last of the leading columns, and then every
 * pool with its columns. */
void pools_add(Programme *programme);

#endif
