/* Gives imported workloads their groups, and the rules of their owners. */
#ifndef CORE_IO_IMPORT_CLUSTER_ADD_RULES_H
#define CORE_IO_IMPORT_CLUSTER_ADD_RULES_H

#include "core/io/import/cluster/workload_names.h"

/* `records` has the source of each workload. This may reorder the workloads. */
void add_rules(Inventory *inventory, const InstanceRecord *const *records, WorkloadNames *names,
               Cluster *cluster);

#endif
