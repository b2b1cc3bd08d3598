/* Builds a legal cluster from a finished inventory, in the same way for every format. */
#ifndef CORE_IO_IMPORT_CLUSTER_BUILD_CLUSTER_H
#define CORE_IO_IMPORT_CLUSTER_BUILD_CLUSTER_H

#include "core/io/import/inventory/inventory.h"

/* Applies the options, and adds a note for each assumption. The caller frees the cluster. NULL
 * after a fault. */
Cluster *build_cluster(Inventory *inventory);

#endif
