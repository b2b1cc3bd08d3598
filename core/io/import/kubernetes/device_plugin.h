/* Nodes that offer their instances as counted resources: NVIDIA's device plugin, GKE and nos. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DEVICE_PLUGIN_H
#define CORE_IO_IMPORT_KUBERNETES_DEVICE_PLUGIN_H

#include "core/io/import/kubernetes/api/api.h"

/* Does nothing for a node that has another offer, or no GPU that can do MIG. Instances that
 * nvidia-smi or DCGM gave the node are kept. */
void device_plugin_add_node(Inventory *inventory, const KubeNode *source);

/* The profile that "nvidia.com/mig-1g.10gb" or the like names, or NULL. */
const char *device_plugin_profile(Inventory *inventory, const char *resource);
/* The profile behind nvidia.com/gpu on a node with these labels, or NULL for a whole GPU. */
const char *device_plugin_single_profile(Inventory *inventory, const Value *labels);
/* How many pods may share each instance of this resource: 1 without time-slicing or MPS. */
int device_plugin_replicas(const KubeNode *node, const char *resource);

#endif
