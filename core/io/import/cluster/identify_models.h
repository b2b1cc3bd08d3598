/* Decides the model of each GPU in the inventory. */
#ifndef CORE_IO_IMPORT_CLUSTER_IDENTIFY_MODELS_H
#define CORE_IO_IMPORT_CLUSTER_IDENTIFY_MODELS_H

#include "core/io/import/inventory/inventory.h"
#include "core/model/registry.h"

/* Sets the model of every GPU of these nodes, or adds a fault. In order of trust: the card's own
 * table, its product name, --model, its instances, its neighbours. A guess gets a note. */
void identify_models(Inventory *inventory, InventoryNode *const *nodes, int node_count,
                     Registry *registry);

#endif
