/* The stages of build_cluster. One that returns false has given a node, or the input, a fault. */
#ifndef CORE_IO_IMPORT_CLUSTER_STAGES_H
#define CORE_IO_IMPORT_CLUSTER_STAGES_H

#include "core/io/import/cluster/workload_names.h"

/* Sets the model of every GPU of these nodes. In order of trust: the card's own
 * table, its product name, --model, its instances, its neighbours. A guess gets a note. */
bool identify_models(Inventory *inventory, InventoryNode *const *nodes, int node_count,
                     Registry *registry);

/* The cluster has these nodes, in this order. A zone with a node's name, or a pool with the name of
 * either, gets a prefix and a note. */
void areas_add(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster);

typedef struct {
    int list;     /* in the registry, as short as zones and pools make it */
    bool are_all; /* that can hold a workload */
} NamedPlaces;

NamedPlaces areas_name_places(const Inventory *inventory, PlaceList list, Cluster *cluster);

/* The cluster has these nodes and their GPUs, in this order. What board.h refuses is a fault. */
bool add_workloads(Inventory *inventory, InventoryNode *const *nodes, Cluster *cluster);
/* `records` has the source of each workload. This may reorder the workloads. */
void add_rules(Inventory *inventory, InventoryNode *const *nodes,
               const InstanceRecord *const *records, WorkloadNames *names, Cluster *cluster);
/* Sets the requests and quotas of the workloads, from `owners`, which has their rules or NULL. A
 * node or a quota gets what it has left plus what these workloads take of it. */
void add_resources(Inventory *inventory, InventoryNode *const *nodes,
                   const OwnerRules *const *owners, Cluster *cluster);

#endif
