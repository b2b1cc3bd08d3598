/* The layouts that Volcano, and HAMi before v2.10, give a whole GPU at once. */
#ifndef CORE_IO_IMPORT_KUBERNETES_VGPU_TEMPLATES_H
#define CORE_IO_IMPORT_KUBERNETES_VGPU_TEMPLATES_H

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

#endif
