/* Kubernetes Dynamic Resource Allocation: the ResourceSlices and ResourceClaims of NVIDIA's driver.
 * Objects come in any order, so they are stored first and joined at the end. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_DRA_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_DRA_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/import/kubernetes/api/fields.h"
#include "core/io/import/kubernetes/api/value_store.h"

#define DRA_DRIVER "gpu.nvidia.com"

enum { DRA_MAX_COUNT = 128 }; /* devices in a claim */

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
    const Value *attributes; /* those that like devices share, or NULL */
    const Value *capacity;   /* likewise */
    InstanceRecord instance; /* if it is MIG */
} DraDevice;

/* One device that a claim holds. */
typedef struct {
    const char *pool;
    const char *node;
    const char *device;
    const Value *request;  /* or NULL */
    InstanceRecord holder; /* its owner, and its profile if that is known */
} DraAllocation;

/* One request of a claim that holds nothing yet. */
typedef struct {
    InstanceRecord holder;
    const Value *request;
} DraWaiting;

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
    DraWaiting *waiting;
    int waiting_count;
    int waiting_capacity;
    const Value **classes; /* their selectors */
    int class_capacity;
    KeyMap class_index;
    KeyMap tainted; /* what DeviceTaintRules select: "pool\ndevice", with "" for any */
    ValueStore store;
    int claim_count;
    bool shows_use;        /* no claim is missing from the input, though it may have none */
    FileLine first_origin; /* of any object */
    KeyMap seen;           /* objects, so that one in two files counts once */
} Dra;

/* False if an object of the same kind and name was read before. */
bool dra_is_new(Dra *dra, Inventory *inventory, const char *kind, const Value *object);
void dra_free(Dra *dra);

void dra_read_slice(Dra *dra, Inventory *inventory, const Value *object);
void dra_read_taint_rule(Dra *dra, Inventory *inventory, const Value *object);
/* What a device's name alone says, in either of the driver's forms. */
DraDevice dra_device_from_name(Inventory *inventory, const char *name, FileLine origin);

void dra_read_claim(Dra *dra, Inventory *inventory, const Value *object);
/* A DeviceClass, whose selectors add to those of its claims. */
void dra_read_class(Dra *dra, const Value *object);

/* Call it once, after the last object is read. */
void dra_join(Dra *dra, Inventory *inventory);

/* The one profile that a request names, in its selectors or in its class's name, or NULL. */
const char *dra_request_named_profile(Inventory *inventory, const Value *request);
/* Adds the pending workloads, and restricts every holder. Call it after dra_join. */
void dra_request_apply(const Dra *dra, Inventory *inventory);

#endif
