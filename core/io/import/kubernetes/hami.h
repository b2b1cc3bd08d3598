/* HAMi from v2.10 on, which records each pod's instances as JSON in an annotation. */
#ifndef CORE_IO_IMPORT_KUBERNETES_HAMI_H
#define CORE_IO_IMPORT_KUBERNETES_HAMI_H

#include "core/io/import/kubernetes/api/api.h"

/* Adds the instances of the pods that have such an annotation. */
void hami_add_pods(const Kube *kube, Inventory *inventory);
/* One item of that JSON on its own, which names neither pod nor node. */
void hami_read_allocation(Inventory *inventory, const Value *allocation);

#endif
