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
#define HOST_PORT_PREFIX "hostport/"
#define LIMITS_PREFIX "limits."
#define HAMI_ALLOCATIONS "hami.io/vgpu-mig-allocations"

/* A site's own name for one of the device plugin's resources. */
typedef struct {
    const char *resource;
    const char *standard;
} KubeAlias;

typedef struct {
    const char *name;
    FileLine origin;
    const Value *labels;
    const Value *annotations;
    const Value *taints;
    const Value *capacity;    /* only NVIDIA's resources */
    const Value *allocatable; /* likewise */
    const AmountList *room;   /* all that is allocatable */
    const KubeAlias *aliases;
    int alias_count;
    bool has_kubelet;          /* it is a real machine */
    bool has_gpu_pods;         /* that hold resources of the device plugin */
    const Value *requested;    /* by its pods: only kubectl describe has this */
    const char *cordon_reason; /* or NULL */
} KubeNode;

/* How many of a GPU resource a pod holds, with its init containers and sidecars counted. */
typedef struct {
    const char *resource;
    int count;
} KubeRequest;

/* An entry of a pod's resourceClaims. Each may be NULL. */
typedef struct {
    const char *claim;     /* the ResourceClaim, once it exists */
    const char *template;  /* that the pod's own claim is made from */
    const Value *requests; /* the names of those that its containers use, if not all */
} KubeClaimUse;

/* What only a pod that asks for a GPU has. */
typedef struct {
    KubeRequest *requests;
    int request_count;
    int memory_mib; /* of each device, under HAMi or Volcano; or 0 */
    const Value *annotations;
    const Value *controller; /* its entry in ownerReferences */
    const Value *node_selector;
    const Value *node_affinity; /* the required terms */
    const Value *tolerations;
    const Value *spread;
    const Value *preferred_apart; /* the preferred terms of its anti-affinity */
    const KubeClaimUse *claims;
    int claim_count;
    const AmountList *claim_charges; /* what its own claims take from a quota */
    const char *gate;                /* that keeps it from the scheduler, or NULL */
    const char *reason;              /* the scheduler's message, or NULL */
    int priority;
    int deadline; /* activeDeadlineSeconds, or -1 */
    int grace;    /* seconds */
    double started;
    double load_seconds;     /* from scheduled to Ready, or -1 if that cannot be told */
    bool is_copy;            /* a script made it, and its ReplicaSet has yet to adopt it */
    bool was_moved;          /* a script chose its node */
    bool has_restart_policy; /* the API server sets one, so a pod without it was cut down */
    bool runs_once;
    bool is_terminating;
    bool has_claims;  /* of its own, or made by the scheduler for an extended resource */
    bool lacks_claim; /* one has yet to be made from its template */
    bool uses_class;  /* a DeviceClass stands for the extended resource that it asks for */
    bool has_pod_affinity;
} KubeGpuPod;

/* One that has not ended. */
typedef struct {
    const char *name;
    const char *space; /* its namespace, or NULL */
    const char *node;  /* or NULL */
    FileLine origin;
    const Value *labels;
    const Value *anti_affinity; /* the required terms */
    const Value *volume_claims; /* their names */
    const AmountList *requests; /* as the scheduler counts them, with `pods` and host ports */
    const AmountList *limits;   /* each named as in a quota: "limits.cpu" */
    const char *nominated;      /* the node that a pending pod has preempted others on, or NULL */
    const char *priority_class; /* or NULL */
    bool has_deadline;
    bool looks_across_namespaces; /* in its affinity or its anti-affinity */
    bool is_planned;              /* it is from a manifest, and does not exist yet */
    KubeGpuPod *gpu;              /* or NULL */
} KubePod;

/* A Deployment, a Job or the like. */
typedef struct {
    const char *kind;
    const char *name;
    const char *space;
    const Value *controller;
    const char *failure; /* why it cannot create its pods, or NULL */
    int missing;         /* replicas that do not exist */
    int max_surge;       /* or NO_LIMIT */
    int deadline;        /* seconds from `started`, or -1 */
    double started;      /* or 0 */
    bool asks_for_gpus;  /* in its template; set only if replicas are missing */
    bool survives_disruption;
} KubeOwner;

typedef struct {
    const char *name;
    const char *space;
    const Value *spec;
    int allowed; /* status.disruptionsAllowed, or -1 */
} KubeBudget;

typedef struct {
    const char *name;
    const char *space;
    const Value *spec;
    const Value *status;
} KubeQuota;

/* What each ResourceClaim takes from the quotas of its namespace. */
typedef struct {
    const char *space;
    const AmountList *charges;
} KubeClaimCharge;

/* So many copies of a pod, which an object that is not in the cluster yet would make. */
typedef struct {
    const char *kind;
    KubePod pod; /* it has the object's name */
    int replicas;
} KubeManifest;

#endif
