/* The stages of build_cluster. */
#ifndef CORE_IO_IMPORT_CLUSTER_STAGES_H
#define CORE_IO_IMPORT_CLUSTER_STAGES_H

#include "core/io/import/inventory/inventory.h"

/* Sets the model of every GPU of these nodes, or adds a fault. In order of trust: the card's own
 * table, its product name, --model, its instances, its neighbours. A guess gets a note. */
void identify_models(Inventory *inventory, InventoryNode *const *nodes, int node_count,
                     Registry *registry);

/* The cluster has these nodes, in this order. A zone with a node's name, or a pool with the name of
 * either, gets a prefix and a note. */
void areas_add(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster);
/* A short list in the registry that names these places: NO_LIST if they are all that can hold a
 * workload. */
int areas_name_places(const Inventory *inventory, PlaceList list, Cluster *cluster);

/* The cluster has these nodes and their GPUs, in this order. What board.h refuses is a fault. */
void add_workloads(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster);

#endif
