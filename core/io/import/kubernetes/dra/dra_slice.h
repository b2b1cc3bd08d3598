/* ResourceSlices: the devices that each node offers. */
#ifndef CORE_IO_IMPORT_KUBERNETES_DRA_DRA_SLICE_H
#define CORE_IO_IMPORT_KUBERNETES_DRA_DRA_SLICE_H

#include "core/io/import/kubernetes/dra/dra.h"

void dra_read_slice(Dra *dra, Inventory *inventory, const Value *object);
void dra_read_taint_rule(Dra *dra, Inventory *inventory, const Value *object);
/* What a device's name alone says, in either of the driver's forms. */
DraDevice dra_device_from_name(Inventory *inventory, const char *name, FileLine origin);

#endif
