/* A GPU as plain nvidia-smi and its XML show it: MIG devices by size, with no profile or start. */
#ifndef CORE_IO_IMPORT_NVIDIA_SMI_SMI_DEVICES_H
#define CORE_IO_IMPORT_NVIDIA_SMI_SMI_DEVICES_H

#include "core/io/import/nvidia_smi/smi_line.h"
#include "core/io/import/nvidia_smi/smi_query.h"

/* One GPU instance. Its compute instances all show its memory and its engines. */
typedef struct {
    FileLine origin;
    int id;
    int mib;
    int used_mib;
    int multiprocessors;         /* of its compute instances together */
    int parts[SPLIT_MAX_SLICES]; /* the multiprocessors of each but the first; 0 ends */
    int copy_engines;
    int decoders;
    int flow_engines; /* OFA */
} SmiDevice;

/* Start from {0}. */
typedef struct {
    MigMode mode;
    int mib; /* or 0 */
    SmiDevice devices[MODEL_MAX_SLICES + 1];
    int count;
    uint64_t busy; /* bit n: a process is on GPU instance n */
} SmiDevices;

/* Adds a compute instance. */
void smi_devices_add(SmiDevices *devices, SmiDevice device);
/* Gives the GPU, which has its product, its use and its instances; or adds a fault. Without
 * `lists_processes`, none counts as idle. */
void smi_devices_apply(Inventory *inventory, InventoryNode *node, InventoryGpu *gpu,
                       const SmiDevices *devices, bool lists_processes);

/* Adds the GPUs and instances in a host's records of plain nvidia-smi to the node. False after a
 * fault. */
bool smi_summary_read(Inventory *inventory, InventoryNode *node, const SmiRecord *records);

#endif
