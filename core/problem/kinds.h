/* Workloads grouped by what they take on this cluster. Two of one kind have the same profile on
 * every GPU and may go to the same GPUs, so either can have the other's slot, limits aside. */
#ifndef CORE_PROBLEM_KINDS_H
#define CORE_PROBLEM_KINDS_H

#include "core/model/cluster.h"

typedef struct {
    int count;
    int *of;     /* by workload */
    int *sample; /* by kind: its first workload */
} Kinds;

/* Release both with kinds_free. */
Kinds kinds_new(const Cluster *cluster);
Kinds kinds_copy(const Kinds *kinds, int workload_count);
void kinds_free(Kinds *kinds);

#endif
