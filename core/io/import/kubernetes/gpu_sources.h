/* Where Kubernetes tells of instances: the device plugin, Instaslice, DAS, HAMi and pods. */
#ifndef CORE_IO_IMPORT_KUBERNETES_GPU_SOURCES_H
#define CORE_IO_IMPORT_KUBERNETES_GPU_SOURCES_H

#include "core/io/import/kubernetes/api/api.h"

/* A node that has another offer is only closed if its MIG change is not done. Instances that
 * nvidia-smi or DCGM gave the node are kept. */
void device_plugin_add_node(const Kube *kube, Inventory *inventory, const KubeNode *source);

/* Also takes the bare contents of a 2024 `spec`. */
void instaslice_read(Inventory *inventory, const Value *object);

/* Adds the instances of the pods that have such an annotation. */
void hami_add_pods(const Kube *kube, Inventory *inventory);
/* One item of that JSON on its own, which names neither pod nor node. */
void hami_read_allocation(Inventory *inventory, const Value *allocation);

/* Call it once every node has its instances. A pod that already has some is left alone. */
void pod_instances_add(const Kube *kube, Inventory *inventory);

/* Claims are added last, so that GPUs are numbered as their node lists them. Start from {0} and
 * release it with das_free. */
typedef struct {
    struct DasClaim *claims;
    int claim_count;
    int claim_capacity;
    KeyMap nodes; /* that have a NodeAccelerator, by name */
} Das;

void das_read_node(Das *das, Inventory *inventory, const Value *object);
void das_read_claim(Das *das, Inventory *inventory, const Value *object);
void das_finish(Das *das, Inventory *inventory);
void das_free(Das *das);

#endif
