/* Unique names for imported workloads. Register every instance first, then choose their names. */
#ifndef CORE_IO_IMPORT_CLUSTER_WORKLOAD_NAMES_H
#define CORE_IO_IMPORT_CLUSTER_WORKLOAD_NAMES_H

#include "core/io/import/inventory/inventory.h"

/* Start from {0} and release it with workload_names_free. */
typedef struct {
    KeyMap index; /* by name */
    struct NameUse *uses;
    int count;
    int capacity;
    Text name;
} WorkloadNames;

void workload_names_register(WorkloadNames *names, const InstanceRecord *record);
/* The pod's name, with its namespace if another has a pod of that name, and a number from its
 * second instance on. Without a pod, where the instance is: "node-a-gpu3-gi7", or without the node
 * if that is NULL. The string lasts until the next call. */
const char *workload_names_choose(WorkloadNames *names, const InstanceRecord *record,
                                  const char *node, int gpu);
void workload_names_free(WorkloadNames *names);

#endif
