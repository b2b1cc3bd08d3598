/* mig-parted configs: alone, in a ConfigMap or in Helm values, which may be in another object.
 * One config describes one node. */
#ifndef CORE_IO_IMPORT_MIG_PARTED_PARTED_H
#define CORE_IO_IMPORT_MIG_PARTED_PARTED_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/yaml/value.h"

/* False if the document holds no config. */
bool parted_read(Inventory *inventory, const Value *document);

#endif
