/* Joins the claims to the devices of the slices, and adds both to the inventory. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_DRA_JOIN_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_DRA_JOIN_H

#include "core/io/import/kubernetes/dra/dra.h"

/* Call it once, after the last object is read. */
void dra_join(Dra *dra, Inventory *inventory);

#endif
