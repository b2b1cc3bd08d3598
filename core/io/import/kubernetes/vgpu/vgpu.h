/* Pods that ask HAMi or Volcano for GPU memory, and get a MIG instance. */
#ifndef CORE_IO_IMPORT_KUBERNETES_VGPU_VGPU_H
#define CORE_IO_IMPORT_KUBERNETES_VGPU_VGPU_H

#include "core/io/import/kubernetes/api/api.h"

/* Adds their nodes, the instances made from templates, and the pods that wait. `geometries` is as
 * for templates_find. */
void vgpu_add(const Kube *kube, Inventory *inventory, const Value *geometries);
/* Applies the annotations with which HAMi's pods choose GPUs. */
void vgpu_restrict(const Kube *kube, Inventory *inventory);

#endif
