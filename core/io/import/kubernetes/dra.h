/* Kubernetes Dynamic Resource Allocation: the ResourceSlices and ResourceClaims of NVIDIA's driver.
 * Objects come in any order, so they are stored first and joined at the end. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/yaml/value.h"

#define DRA_DRIVER "gpu.nvidia.com"

typedef struct {
    const char *pool;
    const char *node;
    int generation;
    int slices_in_pool; /* as it says itself, or INVENTORY_UNKNOWN */
    FileLine origin;
    int first_device;
    int device_count;
} DraSlice;

typedef struct {
    const char *name;
    int minor; /* of its GPU, or INVENTORY_UNKNOWN */
    bool is_mig;
    bool is_dynamic; /* dynamic MIG: it exists only while it is claimed */
    bool is_tainted;
    const char *gpu_uuid;    /* or NULL */
    const char *product;     /* or NULL */
    InstanceRecord instance; /* if it is MIG */
} DraDevice;

/* One device that a claim holds. */
typedef struct {
    const char *pool;
    const char *node;
    const char *device;
    InstanceRecord holder; /* its owner, and the profile asked for if that is known */
} DraAllocation;

/* Start from {0} and release it with dra_free. */
typedef struct {
    DraSlice *slices;
    int slice_count;
    int slice_capacity;
    DraDevice *devices;
    int device_count;
    int device_capacity;
    DraAllocation *allocations;
    int allocation_count;
    int allocation_capacity;
    int claim_count;
    FileLine first_origin; /* of any object */
    KeyMap seen;           /* objects, so that one in two files counts once */
} Dra;

/* False if an object of the same kind and name was read before. */
bool dra_is_new(Dra *dra, Inventory *inventory, const char *kind, const Value *object);
void dra_free(Dra *dra);

#endif
