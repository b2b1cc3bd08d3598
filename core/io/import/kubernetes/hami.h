/* HAMi, which records each pod's instances as JSON in an annotation. */
#ifndef CORE_IO_IMPORT_KUBERNETES_HAMI_H
#define CORE_IO_IMPORT_KUBERNETES_HAMI_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/yaml/value.h"

/* False if the pod has no such annotation, or has ended. */
bool hami_read_pod(Inventory *inventory, const Value *pod);
/* One item of that JSON on its own, which names neither pod nor node. */
void hami_read_allocation(Inventory *inventory, const Value *allocation);

#endif
