/* The zones and pools of an imported cluster, and lists of places in their names. */
#ifndef CORE_IO_IMPORT_CLUSTER_AREAS_H
#define CORE_IO_IMPORT_CLUSTER_AREAS_H

#include "core/io/import/inventory/inventory.h"

/* The cluster has these nodes, in this order. A zone with a node's name, or a pool with the name of
 * either, gets a prefix and a note. */
void areas_add(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster);
/* A short list in the registry that names these places: NO_LIST if they are all that can hold a
 * workload. */
int areas_name_places(const Inventory *inventory, PlaceList list, Cluster *cluster);

#endif
