/* When to keep newcomers off a node. A node is held while the plan needs slices that it has freed
 * there: it then takes no pod or job but those that the plan sends. */
#ifndef CORE_OPERATIONS_HOLDS_H
#define CORE_OPERATIONS_HOLDS_H

#include "core/problem/schedule.h"

typedef struct {
    int wave; /* from its start */
    int node;
    bool held;
} HoldChange;

/* In order of wave. A node that is held to the end has no last change. The caller frees them. */
HoldChange *holds_find(const Cluster *cluster, const Schedule *schedule, int *count);

#endif
