/* Kubernetes' selectors and tolerations. Every Value may be NULL. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_SELECTOR_H
#define CORE_IO_IMPORT_KUBERNETES_API_SELECTOR_H

#include "core/io/import/kubernetes/api/records.h"

/* An entry of matchExpressions, for a label with this text, or for NULL if there is none. */
bool selector_expression_holds(const Value *expression, const char *text);
/* A label selector. NULL matches nothing, and an empty one everything. */
bool selector_matches(const Value *selector, const Value *labels);
/* Whether the pod's nodeSelector and node affinity allow a node with this name and these labels. */
bool selector_allows_node(const KubeGpuPod *pod, const char *name, const Value *labels);
/* The same for a volume from kube_find_volume. */
bool selector_volume_allows_node(const Value *volume, const char *name, const Value *labels);
/* What the taint means, if it is that of an autoscaler that removes the node; or NULL. */
const char *selector_removal_reason(const Value *taint);
/* Whether the pod's selectors use this label. */
bool selector_uses_label(const KubeGpuPod *pod, const char *key);
/* Whether the pod tolerates all that bars a node, leaving out the taints that stand for a cordon.
 */
bool selector_tolerates(const KubeGpuPod *pod, const KubeNode *node);

#endif
