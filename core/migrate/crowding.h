/* How badly the destinations of some steps suit their services and nodes, kept up to date as they
 * change. */
#ifndef CORE_MIGRATE_CROWDING_H
#define CORE_MIGRATE_CROWDING_H

#include "core/base/counters.h"
#include "core/model/caps.h"

/* The penalty for a replica above a limit at the end, for one that has to wait until another has
 * left, for two in one zone against their service's wish, and for two that share a node or a GPU.
 */
enum { PENALTY_BREACH = 1 << 24, PENALTY_WAIT = 1 << 12, PENALTY_ZONE_PAIR = 8, PENALTY_PAIR = 1 };

/* Borrows the cluster. Release it with crowding_free. */
typedef struct {
    const Cluster *cluster;
    bool ends_crowding; /* the goal is to */
    struct DomainCount *counts;
    int count;
    int capacity;
    Counters index; /* by a sum's key: 1 + its count */
} Crowding;

/* With no arrivals yet: the workloads whose slots differ in `at` have only left. */
Crowding crowding_new(const Cluster *cluster, const Slot *at, bool ends_crowding);
void crowding_free(Crowding *crowding);

/* A workload arrives on a GPU, with a change of 1, or no longer does, with -1. A group counts by
 * its first member. Returns the change in the total penalty. */
long long crowding_change(Crowding *crowding, int workload, int gpu, int change);

#endif
