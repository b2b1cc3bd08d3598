/* Anti-affinity, spread constraints and disruption budgets. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_SERVICE_LIMITS_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_SERVICE_LIMITS_H

#include "core/io/import/kubernetes/policy/pod_sets.h"

/* Sets the limits of the sets' services, and the nodes that each set is barred from. */
void service_limits_apply(PodSets *sets);

#endif
