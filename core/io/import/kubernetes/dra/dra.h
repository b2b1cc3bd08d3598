/* Kubernetes Dynamic Resource Allocation: the ResourceSlices and ResourceClaims of NVIDIA's driver.
 * Objects come in any order, so they are stored first and joined at the end. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_DRA_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_DRA_H

#include "core/io/import/kubernetes/api/api.h"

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
    InstanceRecord instance;
} DraDevice;

typedef struct {
    const char *name;
    const Value *devices;  /* its requests and constraints */
    InstanceRecord holder; /* its owner, with the claim's namespace */
    bool is_allocated;
    bool is_shared; /* among several pods */
} DraClaim;

/* One device that a claim holds. */
typedef struct {
    int claim;
    const char *pool;
    const char *node;
    const char *device;
    const Value *request;     /* or NULL */
    const char *request_name; /* without that of an alternative */
    InstanceRecord holder;    /* its owner, and its profile if that is known */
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
    DraClaim *claims;
    int claim_count;
    int claim_capacity;
    const Value **specs; /* of DeviceClasses, and the devices of ResourceClaimTemplates */
    int spec_capacity;
    KeyMap spec_index;
    KeyMap tainted; /* what DeviceTaintRules select: "pool\ndevice", with "" for any */
    ValueStore store;
    bool lists_claims;
    KeyMap doubtful_nodes; /* where a pod runs whose claim is missing, by name */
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
void dra_read_template(Dra *dra, const Value *object);
/* The spec of a DeviceClass, with its name as `class`; or NULL. */
const Value *dra_find_class(const Dra *dra, const char *name);
/* The devices that claims from a template ask for, or NULL. The second records them if they are
 * new. */
const Value *dra_find_template(const Dra *dra, const char *space, const char *name);
void dra_add_template(Dra *dra, const char *space, const char *name, const Value *devices);

/* Call these once and in this order, after the last object is read. The first adds the extended
 * resources that DeviceClasses of GPUs stand for to kube->gpu_resources. */
void dra_find_resources(const Dra *dra, Kube *kube);
/* Gives each device to the pod that uses it, adds the claims that waiting pods have yet to get, and
 * works out what claims take from quotas. */
void dra_match_pods(Dra *dra, Kube *kube, Inventory *inventory);
void dra_join(Dra *dra, Inventory *inventory);

/* Where a request keeps its class, selectors and count, in each version of the API. */
const Value *dra_request_fields(const Value *request);
/* False if its class and its selectors show that it is for devices of another driver. */
bool dra_request_is_for_gpus(const Dra *dra, const char *class_name, const Value *selectors);
/* The one profile that a request names, in its selectors or in its class's name, or NULL. */
const char *dra_request_named_profile(Inventory *inventory, const Value *request);
/* Adds the pending workloads, and restricts every holder. Call it after dra_join. */
void dra_request_apply(const Dra *dra, Inventory *inventory);

#endif
