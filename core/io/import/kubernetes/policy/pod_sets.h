/* Pods that rules cannot tell apart, such as the replicas of a Deployment, taken together. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_POD_SETS_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_POD_SETS_H

#include "core/io/import/kubernetes/api/api.h"

/* The domains into which a topologyKey divides the Nodes. Answers are kept, since thousands of
 * services ask about the same few keys. Start from `kube` and release it with topology_free. */
typedef struct {
    const Kube *kube;
    int **domains;
    int capacity;
    KeyMap keys;
    KeyMap counts;
} Topology;

/* LEVEL_COUNT for a key that a scenario has no name for. */
Level topology_level(const char *key);
/* By Node, a number below the count of Nodes, or NO_DOMAIN if it lacks the label. */
const int *topology_domains(Topology *topology, const char *key);
/* The domains with a Node that the pod's selectors allow, with GPUs or not. NULL allows all. */
int topology_count(Topology *topology, const char *key, const KubeGpuPod *pod);
void topology_free(Topology *topology);

typedef struct {
    const KubePod *pod;
    const char *profile; /* of one of its instances, or NULL if it is no workload */
    OwnerRules *rules;   /* NULL if it is no workload */
    int next;            /* in its set, or -1 */
} SetMember;

typedef struct {
    const KubePod *pod; /* any of them */
    int first;
    int running;
    int count;
    bool is_workload;
    Service *service;     /* or NULL */
    bool *barred;         /* by Node, or NULL if none is */
    bool leaves_own_zone; /* a new copy may not start in the zone of the old one */
} PodSet;

/* What the input lacks although its pods need it. Bits. */
typedef enum {
    GAP_DEPLOYMENTS = 1 << 0,
    GAP_JOBS = 1 << 1,
    GAP_VOLUME_CLAIMS = 1 << 2,
    GAP_VOLUMES = 1 << 3,
} Gap;

/* Start from its first three fields, and release it with pod_sets_free. */
typedef struct {
    const Kube *kube;
    Inventory *inventory;
    Topology topology;
    unsigned gaps;
    SetMember *members; /* by pod */
    PodSet *sets;
    int count;
    int capacity;
    int *matches; /* see pod_sets_match */

    KeyMap index;
    struct LabelUse *uses;
    int use_count;
    int use_capacity;
    struct LabelList *labels;
    int label_capacity;
    KeyMap label_index;
} PodSets;

/* Add every pod, in order. `service` may be NULL. */
void pod_sets_add(PodSets *sets, SetMember member, Service *service);
/* Puts the sets whose labels the selector matches, in any namespace, in sets->matches until the
 * next call, and returns their number. */
int pod_sets_match(PodSets *sets, const Value *selector);
/* Pins the set's workloads, with a note. */
void pod_sets_pin(PodSets *sets, const PodSet *set, const char *reason);
/* Gives each of them a note. */
void pod_sets_note(PodSets *sets, const PodSet *set, const char *message);
/* Either may be NULL. */
bool pod_sets_same_space(const char *a, const char *b);
void pod_sets_free(PodSets *sets);

#endif
