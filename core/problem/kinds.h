/* Workloads grouped by what they take on this cluster. Two of one kind have the same profile on
 * every GPU, so either can have the other's slot. */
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
/* Finer kinds, whose workloads also have equal tags. NULL tags give a copy. */
Kinds kinds_split(const Kinds *kinds, int workload_count, const int *tags);
void kinds_free(Kinds *kinds);

#endif
