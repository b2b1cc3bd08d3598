/* Nodes, Pods, what owns pods, budgets, quotas and volumes. They come in any order, so they are
 * kept until all are read. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_API_H
#define CORE_IO_IMPORT_KUBERNETES_API_API_H

#include "core/io/import/kubernetes/api/records.h"

/* Start from {0} and release it with kube_free. */
typedef struct {
    KubeNode *nodes;
    int node_count;
    int node_capacity;
    KubePod *pods;
    int pod_count;
    int pod_capacity;
    KubeOwner *owners;
    int owner_count;
    int owner_capacity;
    KubeBudget *budgets;
    int budget_count;
    int budget_capacity;
    KubeQuota *quotas;
    int quota_count;
    int quota_capacity;
    KubeManifest *manifests;
    int manifest_count;
    int manifest_capacity;
    KubeClaimCharge *claim_charges;
    int claim_charge_count;
    int claim_charge_capacity;
    const Value **volumes; /* what is kept of PersistentVolumes and their claims */
    int volume_capacity;

    double now;       /* the latest past moment that any object shows */
    bool has_pods;    /* ended ones too */
    bool has_owners;  /* some pod has one */
    bool has_daemons; /* some pod is of a DaemonSet, or static */
    bool is_cut;      /* a list lacks its end, or a pod its name */
    Text forbidden;   /* the kinds that kubectl was not allowed to list, each as " pods " */

    KeyMap node_index;
    KeyMap pod_index;
    KeyMap owner_index;
    KeyMap budget_index;
    KeyMap quota_index;
    KeyMap manifest_index;
    KeyMap volume_index;
    /* The names that stand for GPUs here, besides the usual ones: 0 for an alias, and for that of a
     * DeviceClass its index in Dra.specs plus one. */
    KeyMap gpu_resources;
    ValueStore store;
} Kube;

/* False if the kind is none of these. Of two objects with one name, the first counts. */
bool kube_read(Kube *kube, Inventory *inventory, const char *kind, const Value *object);
/* Takes a node whose values are already in the store. */
void kube_add_node(Kube *kube, Inventory *inventory, KubeNode node);
/* Does nothing, and returns false, if there is a pod of that name. */
bool kube_add_pod(Kube *kube, KubePod pod);
/* Call it once gpu_resources is complete. Until then every extended resource may be a GPU. */
void kube_settle_requests(Kube *kube);
/* Whether the resource is a GPU, an instance or a share of one. */
bool kube_is_gpu_resource(const Kube *kube, const char *resource);

/* Each gives NULL if there is none. `space` may be NULL. */
const KubeNode *kube_find_node(const Kube *kube, const char *name);
const KubeOwner *kube_find_named_owner(const Kube *kube, const char *kind, const char *space,
                                       const char *name);
/* The object that an entry of ownerReferences, which may be NULL, names. */
const KubeOwner *kube_find_owner(const Kube *kube, const char *space, const Value *reference);
KubePod *kube_find_pod(const Kube *kube, const char *space, const char *name);
/* Its spec, with only accessModes and volumeName. */
const Value *kube_find_volume_claim(const Kube *kube, const char *space, const char *name);
/* A mapping of its labels and its nodeAffinity. */
const Value *kube_find_volume(const Kube *kube, const char *name);
/* The name that the device plugin would give a resource of this node. */
const char *kube_standard_resource(const KubeNode *node, const char *resource);

/* Whether the pods are all there, so that what none of them holds is idle. */
static inline bool kube_shows_use(const Kube *kube)
{
    return kube->has_pods && !kube->is_cut;
}

/* By pod, the profile of an instance that it holds or wants in the inventory: "" if unnamed, and
 * NULL if it has none. The caller frees the array. Owners that are no pod of the input are pinned
 * for the reason `unlisted`, unless that is NULL. */
const char **kube_pod_profiles(const Kube *kube, Inventory *inventory, const char *unlisted);

/* Its zone, or NULL. */
const char *kube_node_zone(const KubeNode *node);
/* A record of an instance that the pod holds or wants. */
InstanceRecord kube_pod_record(const KubePod *pod, const char *profile);
/* Adds "kubectl was forbidden to list pods, jobs", or nothing. */
void kube_add_forbidden(const Kube *kube, Text *out);

void kube_free(Kube *kube);

bool describe_recognise(Span text);
void describe_read(Kube *kube, Inventory *inventory, Span text);

typedef enum {
    ROLE_UNKNOWN,
    ROLE_REPLICAS, /* it starts a new pod beside an old one */
    ROLE_ORDINALS, /* the old pod must go first */
    ROLE_DAEMON,
    ROLE_JOB,
    ROLE_RAY, /* a job only if a RayJob made it */
} OwnerRole;

OwnerRole owner_role(const char *kind);
/* Fills in all but its kind and its name. */
void read_owner(ValueStore *store, const Value *object, KubeOwner *owner);
/* Adds the name of the owner that people know: a Deployment, and not its ReplicaSet. Returns its
 * kind. The pod must have a controller. */
const char *kube_name_owner(const Kube *kube, const KubePod *pod, Text *name);

/* Fills in all but its names, from a Pod or from a template of one. False if it has ended, or will
 * never start. */
bool read_pod(ValueStore *store, Inventory *inventory, const Value *object, KubePod *pod);
/* Fills in its requests and limits. `status` may be NULL. */
void read_pod_amounts(Inventory *inventory, const Value *spec, const Value *status, KubePod *pod);

/* Whether the object was written by someone, and has not been through an API server. */
bool manifest_recognise(const Value *object);
/* Keeps the pods that it would make. False if it has no template of one. */
bool manifest_read(Kube *kube, Inventory *inventory, const char *kind, const Value *object);
/* Adds those pods as pending, less the ones that exist. */
void manifest_add_pods(Kube *kube, Inventory *inventory);

#endif
