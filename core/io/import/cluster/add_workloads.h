/* Adds a workload for each instance and each pending request of the inventory. */
#ifndef CORE_IO_IMPORT_CLUSTER_ADD_WORKLOADS_H
#define CORE_IO_IMPORT_CLUSTER_ADD_WORKLOADS_H

#include "core/io/import/inventory/inventory.h"
#include "core/model/cluster.h"

/* The cluster has these nodes and their GPUs, in this order. What board.h refuses is a fault. */
void add_workloads(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster);

#endif
