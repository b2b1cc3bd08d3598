/* Nodes, Pods, what owns pods, and budgets. They come in any order, so they are kept until all are
 * read. */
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

    double now;      /* the latest past moment that any object shows */
    bool has_pods;   /* ended ones too */
    bool has_owners; /* some pod has one */
    bool is_cut;     /* a list lacks its end, or a pod its name */

    KeyMap node_index;
    KeyMap pod_index;
    KeyMap owner_index;
    KeyMap budget_index;
    KeyMap shared_volumes; /* claims that several nodes can mount */
    ValueStore store;
} Kube;

/* False if the kind is none of these. Of two objects with one name, the first counts. */
bool kube_read(Kube *kube, Inventory *inventory, const char *kind, const Value *object);
/* Takes a node whose values are already in the store. */
void kube_add_node(Kube *kube, Inventory *inventory, KubeNode node);

/* Each gives NULL if there is none. `space` may be NULL. */
const KubeNode *kube_find_node(const Kube *kube, const char *name);
const KubeOwner *kube_find_named_owner(const Kube *kube, const char *kind, const char *space,
                                       const char *name);
/* The object that an entry of ownerReferences, which may be NULL, names. */
const KubeOwner *kube_find_owner(const Kube *kube, const char *space, const Value *reference);
bool kube_volume_is_shared(const Kube *kube, const char *space, const char *claim);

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
/* "namespace/name", for messages. */
Excerpt kube_pod_name(const KubePod *pod);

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

#endif
