/* Unique names for imported workloads. Each is first announced, and later asked for. */
#ifndef CORE_IO_IMPORT_CLUSTER_WORKLOAD_NAMES_H
#define CORE_IO_IMPORT_CLUSTER_WORKLOAD_NAMES_H

#include "core/io/import/inventory/inventory.h"

/* Start from {0} and release it with namer_free. */
typedef struct {
    KeyMap index; /* by name */
    struct NameUse *uses;
    int count;
    int capacity;
    Text name;
} Namer;

void namer_announce(Namer *namer, const Sighting *sighting);
/* The pod's name, with its namespace if another has a pod of that name, and a number from its
 * second instance on. Without a pod, where the instance is: "node-a-gpu3-gi7", or without the node
 * if that is NULL. The string lasts until the next call. */
const char *namer_name(Namer *namer, const Sighting *sighting, const char *node, int gpu);
void namer_free(Namer *namer);

#endif
