#include "core/model/replica_counts.h"

#include <stdlib.h>

/* In place of a level: the instances of one workload in a zone. */
enum { OWN_IN_ZONE = LEVEL_COUNT };

void replica_counts_free(ReplicaCounts *counts)
{
    keymap_free(&counts->index);
    free(counts->counts);
    *counts = (ReplicaCounts){0};
}

static int add(ReplicaCounts *counts, int owner, int level, int domain, int change)
{
    const int key[] = {owner, level, domain};
    const int index = keymap_intern(&counts->index, key, sizeof key, counts->count);
    if (index == counts->count)
        ARRAY_PUSH(counts->counts, counts->count, counts->capacity, 0);
    return counts->counts[index] += change;
}

static int get(const ReplicaCounts *counts, int owner, int level, int domain)
{
    const int key[] = {owner, level, domain};
    const int index = keymap_get(&counts->index, key, sizeof key);
    return index < 0 ? 0 : counts->counts[index];
}

void replica_counts_change(ReplicaCounts *counts, const Cluster *cluster, int workload, int gpu,
                           int change)
{
    const int service = cluster->workloads[workload].service;
    if (service == NO_SERVICE || !cluster_leads(cluster, workload))
        return;
    if (cluster_limit(cluster, workload, LEVEL_NODE, gpu) != NO_LIMIT)
        add(counts, service, LEVEL_NODE, cluster_domain(cluster, LEVEL_NODE, gpu), change);
    if (cluster_limit(cluster, workload, LEVEL_ZONE, gpu) == NO_LIMIT)
        return;
    const int zone = cluster_domain(cluster, LEVEL_ZONE, gpu);
    if (add(counts, workload, OWN_IN_ZONE, zone, change) == (change > 0))
        add(counts, service, LEVEL_ZONE, zone, change);
}

int replica_counts_get(const ReplicaCounts *counts, const Cluster *cluster, int service,
                       Level level, int gpu)
{
    return get(counts, service, (int)level, cluster_domain(cluster, level, gpu));
}

bool replica_counts_in_zone(const ReplicaCounts *counts, const Cluster *cluster, int workload,
                            int gpu)
{
    return get(counts, workload, OWN_IN_ZONE, cluster_domain(cluster, LEVEL_ZONE, gpu)) > 0;
}
