/* Turns Kubernetes' policy into the rules of a scenario: see migplan-import(7). Where a rule cannot
 * be expressed, a stricter one or a pin takes its place, and a note names the pods. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POLICY_POLICY_H
#define CORE_IO_IMPORT_KUBERNETES_POLICY_POLICY_H

#include "core/io/import/kubernetes/api/api.h"

/* Call it once every instance has its owner. */
void kube_policy_apply(const Kube *kube, Inventory *inventory);

#endif
