#include "core/model/replica_counts.h"

#include <stdlib.h>

/* In place of a level: the instances of one workload in a zone. */
enum { OWN_IN_ZONE = LEVEL_COUNT };

/* A table of its own, since every new board fills one, and with a KeyMap that takes twice as long.
 */
typedef struct ReplicaCount {
    uint64_t key; /* 0 marks an empty entry */
    int count;
} Entry;

ReplicaCounts replica_counts_copy(const ReplicaCounts *counts)
{
    ReplicaCounts copy = *counts;
    if (copy.entries)
        copy.entries = alloc_copy(counts->entries, counts->capacity, sizeof(Entry));
    return copy;
}

void replica_counts_free(ReplicaCounts *counts)
{
    free(counts->entries);
    *counts = (ReplicaCounts){0};
}

static uint64_t key_of(int owner, int level, int domain)
{
    return (uint64_t)(owner + 1) << 34 | (uint64_t)level << 32 | (uint32_t)domain;
}

/* The key's entry, or the empty one where it belongs. */
static Entry *find(const ReplicaCounts *counts, uint64_t key)
{
    for (size_t at = key * 0x9E3779B97F4A7C15U >> 36;; at++) {
        Entry *entry = &counts->entries[at & (counts->capacity - 1)];
        if (entry->key == key || !entry->key)
            return entry;
    }
}

static void grow(ReplicaCounts *counts)
{
    ReplicaCounts old = *counts;
    counts->capacity = old.capacity ? 4 * old.capacity : 64;
    counts->entries = alloc_array(counts->capacity, sizeof(Entry));
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.entries[i].key)
            *find(counts, old.entries[i].key) = old.entries[i];
    }
    free(old.entries);
}

static int add(ReplicaCounts *counts, int owner, int level, int domain, int change)
{
    if (3 * counts->used >= 2 * counts->capacity)
        grow(counts);
    const uint64_t key = key_of(owner, level, domain);
    Entry *entry = find(counts, key);
    counts->used += !entry->key;
    entry->key = key;
    return entry->count += change;
}

static int get(const ReplicaCounts *counts, int owner, int level, int domain)
{
    return counts->used ? find(counts, key_of(owner, level, domain))->count : 0;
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
