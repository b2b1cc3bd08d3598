/* Pods that ask HAMi or Volcano for GPU memory, and get a MIG instance. */
#ifndef CORE_IO_IMPORT_KUBERNETES_VGPU_VGPU_H
#define CORE_IO_IMPORT_KUBERNETES_VGPU_VGPU_H

#include "core/io/import/kubernetes/api/api.h"

typedef struct {
    const char *profiles[MODEL_MAX_SLICES];
    int mib[MODEL_MAX_SLICES];
    int count;     /* 0 if there is no such template */
    bool is_stock; /* no config lists the product, so it is the default */
} Template;

/* The knownMigGeometries in a ConfigMap, or NULL. */
const Value *templates_read(ValueStore *store, const Value *config_map);
/* The template of this product that is called `name`: "group2", or a position counted from 0.
 * `geometries` may be NULL. */
Template templates_find(Inventory *inventory, const Value *geometries, const char *product,
                        const char *name);

/* Adds their nodes, the instances made from templates, and the pods that wait. `geometries` is as
 * for templates_find. */
void vgpu_add(const Kube *kube, Inventory *inventory, const Value *geometries);
/* Applies the annotations with which HAMi's pods choose GPUs. */
void vgpu_restrict(const Kube *kube, Inventory *inventory);

#endif
