/* What is kept of Kubernetes' own objects. Every Value is from a ValueStore, and may be NULL. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_RECORDS_H
#define CORE_IO_IMPORT_KUBERNETES_API_RECORDS_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/import/kubernetes/api/fields.h"
#include "core/io/import/kubernetes/api/value_store.h"

#define HOSTNAME_LABEL "kubernetes.io/hostname"
#define ZONE_LABEL "topology.kubernetes.io/zone"
#define OLD_ZONE_LABEL "failure-domain.beta.kubernetes.io/zone"
#define PRODUCT_LABEL "nvidia.com/gpu.product"
#define GKE_PARTITION_LABEL "cloud.google.com/gke-gpu-partition-size"
#define GPU_RESOURCE "nvidia.com/gpu"
#define HAMI_ALLOCATIONS "hami.io/vgpu-mig-allocations"

typedef struct {
    const char *name;
    FileLine origin;
    const Value *labels;
    const Value *annotations;
    const Value *taints;
    const Value *capacity;
    const Value *allocatable;
    const Value *requested;    /* by its pods: only kubectl describe has this */
    const char *cordon_reason; /* or NULL */
} KubeNode;

/* How many of a GPU resource a pod holds, with its init containers and sidecars counted. */
typedef struct {
    const char *resource;
    int count;
} KubeRequest;

/* What only a pod that asks for a GPU has. */
typedef struct {
    const KubeRequest *requests;
    int request_count;
    int memory_mib; /* of each device, under HAMi or Volcano; or 0 */
    const Value *annotations;
    const Value *controller; /* its entry in ownerReferences */
    const Value *node_selector;
    const Value *node_affinity; /* the required terms */
    const Value *tolerations;
    const Value *spread;
    const Value *volume_claims;
    int priority;
    int deadline; /* activeDeadlineSeconds, or -1 */
    int grace;    /* seconds */
    double started;
    bool has_restart_policy; /* the API server sets one, so a pod without it was cut down */
    bool runs_once;
    bool is_terminating;
    bool has_claims;
    bool has_named_claim; /* not from a template, so a second copy would share it */
    bool has_pod_affinity;
    bool has_host_port;
} KubeGpuPod;

/* One that has not ended. */
typedef struct {
    const char *name;
    const char *space; /* its namespace, or NULL */
    const char *node;  /* or NULL */
    FileLine origin;
    const Value *labels;
    const Value *anti_affinity; /* the required terms */
    const KubeGpuPod *gpu;      /* or NULL */
} KubePod;

/* A Deployment, a Job or the like. */
typedef struct {
    const char *kind;
    const char *name;
    const Value *controller;
    int max_surge;  /* or NO_LIMIT */
    int deadline;   /* seconds from `started`, or -1 */
    double started; /* or 0 */
    bool survives_disruption;
} KubeOwner;

typedef struct {
    const char *name;
    const char *space;
    const Value *spec;
    int allowed; /* status.disruptionsAllowed, or -1 */
} KubeBudget;

#endif
