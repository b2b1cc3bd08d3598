/* The names of the device plugin's resources, and the labels that count them. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_PLUGIN_RESOURCES_H
#define CORE_IO_IMPORT_KUBERNETES_API_PLUGIN_RESOURCES_H

#include "core/io/import/kubernetes/api/api.h"

/* Finds the resources that sites have renamed, and adds them to kube->gpu_resources. */
void plugin_find_aliases(Kube *kube);

/* The profile that "nvidia.com/mig-1g.10gb" or the like names, or NULL. */
const char *plugin_profile(Inventory *inventory, const char *resource);
/* The profile behind nvidia.com/gpu on a node with these labels, or NULL for a whole GPU. */
const char *plugin_single_profile(Inventory *inventory, const Value *labels);
/* How many pods may share each instance of this resource: 1 without time-slicing or MPS. */
int plugin_replicas(const KubeNode *node, const char *resource);

/* The text up to its first `ending`, or all of it. */
Excerpt plugin_cut_at(const char *text, const char *ending);
/* The number in a label such as nvidia.com/mig-1g.10gb.count, or 0. */
int plugin_label(const KubeNode *node, const char *resource, const char *suffix);
/* The resource that such a label counts, or "" for any other label. */
Excerpt plugin_counted_resource(const Value *label);
/* Whether the node has some of the resource, time-sliced or not. */
bool plugin_offers(const KubeNode *node, const char *resource);

#endif
