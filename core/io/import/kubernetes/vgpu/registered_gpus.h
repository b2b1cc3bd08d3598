/* The GPUs that HAMi or Volcano lists in a Node's annotation. */
#ifndef CORE_IO_IMPORT_KUBERNETES_VGPU_REGISTERED_GPUS_H
#define CORE_IO_IMPORT_KUBERNETES_VGPU_REGISTERED_GPUS_H

#include "core/io/import/kubernetes/api/api.h"

/* A size that a pod can get by asking for memory. */
typedef struct {
    Offer offer;
    const char *profile;
    int mib;
} OfferedSize;

/* Start from {0} and free `sizes`. */
typedef struct {
    OfferedSize *sizes;
    int count;
    int capacity;
} OfferedSizes;

/* Adds the node's GPUs, if some are in MIG mode, and the sizes that they offer. `geometries` is as
 * for templates_find. */
void registered_gpus_add(Inventory *inventory, const KubeNode *source, const Value *geometries,
                         OfferedSizes *sizes);

#endif
