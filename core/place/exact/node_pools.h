/* What can become of a whole node: it ends empty and costs nothing, or it is repartitioned. Either
 * takes its GPUs out of their pools. */
#ifndef CORE_PLACE_EXACT_NODE_POOLS_H
#define CORE_PLACE_EXACT_NODE_POOLS_H

#include "core/place/exact/programme.h"

/* Pools the equal nodes, and adds their totals as leading columns. Call it after pools_add_gpus. */
void node_pools_add(Programme *programme);
/* Adds their columns. Call it before pools_add_uses. */
void node_pools_add_uses(Programme *programme);

#endif
