/* A finished survey becomes a legal cluster. */
#ifndef CORE_IO_IMPORT_CLUSTER_BUILD_CLUSTER_H
#define CORE_IO_IMPORT_CLUSTER_BUILD_CLUSTER_H

#include "core/io/import/inventory/inventory.h"
#include "core/model/cluster.h"

/* Applies the options, and remarks on all that it assumes. The caller frees the cluster. NULL after
 * a fault. */
Cluster *build_cluster(Inventory *inventory);

#endif
