/* Unique names for imported workloads. Register every instance first, then choose their names. */
#ifndef CORE_IO_IMPORT_CLUSTER_WORKLOAD_NAMES_H
#define CORE_IO_IMPORT_CLUSTER_WORKLOAD_NAMES_H

#include "core/io/import/inventory/inventory.h"

/* Start from `in_full` and release it with workload_names_free. */
typedef struct {
    bool in_full; /* as Inventory.names_in_full */
    KeyMap index; /* by name */
    struct NameUse *uses;
    int count;
    int capacity;
    Text name;
} WorkloadNames;

void workload_names_register(WorkloadNames *names, const InstanceRecord *record);
/* Adds the owner's name, with its namespace if names are in full or another has such a pod. */
void workload_names_add_owner(WorkloadNames *names, const InstanceRecord *record, Text *out);
/* The owner's name, with a number from its second instance on; or, in full, with ".0", ".1" and so
 * on if it has several. Without a pod, where the instance is: "node-a-gpu3-gi7", or without the
 * node if that is NULL. The string lasts until the next call. */
const char *workload_names_choose(WorkloadNames *names, const InstanceRecord *record,
                                  const char *node, int gpu);
void workload_names_free(WorkloadNames *names);

/* Whether the name was made of an instance's place, for want of an owner: "node-a-gpu0-gi7". */
bool workload_names_is_place(const char *name);

#endif
