/* Pods that rules cannot tell apart, such as the replicas of a Deployment, taken together. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_POD_SETS_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_POD_SETS_H

#include "core/io/import/kubernetes/policy/topology.h"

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

/* Start from its first three fields, and release it with pod_sets_free. */
typedef struct {
    const Kube *kube;
    Inventory *inventory;
    Topology topology;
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

/* Adds every pod to the sets. `profiles` is from kube_pod_profiles. */
void ownership_apply(PodSets *sets, const char *const *profiles);

#endif
