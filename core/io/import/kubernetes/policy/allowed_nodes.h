/* Where a new copy of each pod may run. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_ALLOWED_NODES_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_ALLOWED_NODES_H

#include "core/io/import/kubernetes/policy/pod_sets.h"

/* Narrows each workload's only_on by its selectors, the taints, the way that it asks for instances,
 * and the nodes that its set is barred from. */
void allowed_nodes_apply(PodSets *sets);

#endif
