/* ResourceClaims: which pod has which device, and which pods wait for one. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_DRA_CLAIM_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_DRA_CLAIM_H

#include "core/io/import/kubernetes/dra/dra.h"

void dra_read_claim(Dra *dra, Inventory *inventory, const Value *object);
/* A DeviceClass, whose selectors add to those of its claims. */
void dra_read_class(Dra *dra, const Value *object);

#endif
