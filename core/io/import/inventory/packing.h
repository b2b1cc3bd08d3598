/* Shares a node's instances out among its GPUs, where a dump only counts them. */
#ifndef CORE_IO_IMPORT_INVENTORY_PACKING_H
#define CORE_IO_IMPORT_INVENTORY_PACKING_H

#include "core/io/import/inventory/inventory.h"

typedef struct {
    const GpuModel *model;
    int kinds;
    const Profile *profiles[MODEL_MAX_PROFILES];
    int counts[MODEL_MAX_PROFILES];
} PackingDemand;

/* The instances of one GPU, by kind. */
typedef struct {
    uint8_t counts[MODEL_MAX_PROFILES];
} PackedGpu;

typedef struct {
    int gpu_count;
    PackedGpu gpus[INVENTORY_MAX_NODE_GPUS];
} Packing;

/* Uses at most `gpus` GPUs, or the fewest for INVENTORY_UNKNOWN. It gives every GPU the same
 * instances if it can, as most configs do. False if they do not fit, or after a long search. */
bool packing_find(const PackingDemand *demand, int gpus, Packing *packing);

#endif
