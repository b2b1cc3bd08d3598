/* How many replicas of each service are on each node and in each zone, for the limits that it has.
 * A group is one replica, counted by its first member. While it moves, a replica counts twice on a
 * node and once in a zone. */
#ifndef CORE_MODEL_REPLICA_COUNTS_H
#define CORE_MODEL_REPLICA_COUNTS_H

#include "core/model/cluster.h"

/* Start from {0} and release it with replica_counts_free. */
typedef struct {
    struct ReplicaCount *entries;
    size_t used;
    size_t capacity;
} ReplicaCounts;

ReplicaCounts replica_counts_copy(const ReplicaCounts *counts);
void replica_counts_free(ReplicaCounts *counts);

/* An instance comes, with a change of 1, or goes, with -1. */
void replica_counts_change(ReplicaCounts *counts, const Cluster *cluster, int workload, int gpu,
                           int change);
/* The replicas of a service on this GPU's node or in its zone; 0 if it has no limit there. */
int replica_counts_get(const ReplicaCounts *counts, const Cluster *cluster, int service,
                       Level level, int gpu);
/* Whether the workload has an instance in this GPU's zone, if its service has a limit there. */
bool replica_counts_in_zone(const ReplicaCounts *counts, const Cluster *cluster, int workload,
                            int gpu);

#endif
