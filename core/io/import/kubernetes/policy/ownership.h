/* What follows from a pod and its owners: its service, whether it is a job, and whether it can
 * move. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_OWNERSHIP_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_OWNERSHIP_H

#include "core/io/import/kubernetes/policy/pod_sets.h"

/* Adds every pod to the sets. `profiles` is from kube_pod_profiles. */
void ownership_apply(PodSets *sets, const char *const *profiles);

#endif
