/* Takes from a Pod what a plan needs. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_READ_POD_H
#define CORE_IO_IMPORT_KUBERNETES_API_READ_POD_H

#include "core/io/import/kubernetes/api/records.h"

/* Fills in all but its names. False if it has ended, or will never start. */
bool read_pod(ValueStore *store, Inventory *inventory, const Value *object, KubePod *pod);

#endif
