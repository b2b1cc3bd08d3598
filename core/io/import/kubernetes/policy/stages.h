/* The stages of kube_policy_apply, in their order. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_STAGES_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_STAGES_H

#include "core/io/import/kubernetes/policy/pod_sets.h"

/* Adds every pod to the sets. `profiles` is from kube_pod_profiles. */
void ownership_apply(PodSets *sets, const char *const *profiles);
/* Narrows each workload's only_on by its selectors, the taints, its volumes, the way that it asks
 * for instances, and the nodes that its set is barred from. */
void allowed_nodes_apply(PodSets *sets);
/* Gives nodes and quotas what they have left, and workloads their requests. */
void resources_apply(PodSets *sets);
/* Adds the one note on what could not be checked. */
void gaps_note(const PodSets *sets);

/* Whether pods are missing for certain, so that what a node has left cannot be told. */
bool gaps_hide_use(const Kube *kube);

#endif
