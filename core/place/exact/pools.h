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
/* Has the newest column, which is that use, move the GPU from its own pool into those two. */
void pools_take_gpu(Programme *programme, int gpu, const Use *node_use);

#endif
