/* The supply side of the programme: what can become of each block, wave by wave. */
#ifndef CORE_PLACE_EXACT_POOLS_H
#define CORE_PLACE_EXACT_POOLS_H

#include "core/place/exact/programme.h"

/* Puts each GPU in its pool, and adds the totals of GPUs in use as leading columns. */
void pools_add_gpus(Programme *programme);
/* Adds the columns of every pool, and the pools that those lead to. */
void pools_add_uses(Programme *programme);

/* For a GPU of a node that is closed or repartitioned: the pool that it is in until the node has to
 * be empty, and the pool and blocks that it has afterwards. A pool may be NONE. */
int pools_before(Programme *programme, int gpu, const Use *node_use);
int pools_after(Programme *programme, int gpu, const Use *node_use, GpuBlocks *parts);

/* What can become of a whole node: it ends empty and costs nothing, or it is repartitioned. Either
 * takes its GPUs out of their pools. */

/* Pools the equal nodes, and adds their totals as leading columns. Call it after pools_add_gpus. */
void pools_add_nodes(Programme *programme);
/* Adds their columns. Call it before pools_add_uses. */
void pools_add_node_uses(Programme *programme);

#endif
