/* Instaslice objects, in the layouts of 2024 and 2025. Each describes one node in full. */
#ifndef CORE_IO_IMPORT_KUBERNETES_INSTASLICE_H
#define CORE_IO_IMPORT_KUBERNETES_INSTASLICE_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/yaml/value.h"

/* Also takes the bare contents of a 2024 `spec`. */
void instaslice_read(Inventory *inventory, const Value *object);

#endif
