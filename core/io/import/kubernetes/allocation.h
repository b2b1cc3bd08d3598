/* An instance as InstaSlice, DAS and HAMi record it: by profile, start, size and GPU UUID. */
#ifndef CORE_IO_IMPORT_KUBERNETES_ALLOCATION_H
#define CORE_IO_IMPORT_KUBERNETES_ALLOCATION_H

#include "core/io/import/inventory/inventory.h"
#include "core/io/yaml/value.h"

/* Reads the `profile` of `record`, and the `name` and `namespace` of `pod`, which may be NULL.
 * False, with a fault, if the profile is missing. */
bool allocation_read(Inventory *inventory, const Value *record, const Value *pod,
                     InstanceRecord *instance);
/* Adds the `start` and `size` of `placement`. False, with a fault, if the start is missing. */
bool allocation_read_placement(Inventory *inventory, const Value *placement,
                               InstanceRecord *instance);
/* Adds it to the GPU, unless that has the same one already. */
void allocation_add(Inventory *inventory, InventoryNode *node, const char *uuid,
                    InstanceRecord instance);

/* The node of that name, marked as one of DAS or InstaSlice. */
InventoryNode *allocation_das_node(Inventory *inventory, const char *name, FileLine origin);
/* Adds the `nodeGpus` and the `migPlacement` table of a `nodeResources` mapping. */
void allocation_read_resources(Inventory *inventory, InventoryNode *node, const Value *resources);
/* Adds a GPU that has no instances but those recorded. */
void allocation_add_gpu(Inventory *inventory, InventoryNode *node, const Value *entry,
                        const char *uuid, const char *product, const ProfileTable *table);
/* Reads legal placements: a mapping by profile, or a list of entries that name theirs. */
const ProfileTable *allocation_read_table(Inventory *inventory, const Value *entries);

#endif
