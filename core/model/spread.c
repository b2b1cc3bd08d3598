#include "core/model/spread.h"

#include <limits.h>
#include <stdlib.h>

static bool shares_gpu_with_earlier_member(const Cluster *cluster, const Slot *at, int workload)
{
    for (int m = cluster_members(cluster, workload).first; m < workload; m++) {
        if (at[m].gpu == at[workload].gpu)
            return true;
    }
    return false;
}

/* The replicas in a domain, of the service that was last counted there. */
typedef struct {
    int service;
    int count;
} Tally;

static void count_workload(const Cluster *cluster, const Slot *at, int workload,
                           Tally *const tallies[LEVEL_COUNT], Spread *spread)
{
    const int service = cluster->workloads[workload].service;
    const bool leads = cluster_leads(cluster, workload);
    *(slot_pending(at[workload]) ? &spread->pending : &spread->running) += leads;
    for (Level level = 0; !slot_pending(at[workload]) && level < LEVEL_COUNT; level++) {
        const int domain = cluster_domain(cluster, level, at[workload].gpu);
        if (domain == NO_DOMAIN || (!leads && (level != LEVEL_GPU || shares_gpu_with_earlier_member(
                                                                         cluster, at, workload))))
            continue;
        Tally *tally = &tallies[level][domain];
        const int others = tally->service == service ? tally->count : 0;
        const int limit = cluster->services[service].max_per[level];
        *tally = (Tally){service, others + 1};
        spread->gpu = at[workload].gpu;
        spread->domains[level] += !others;
        spread->most[level] = max_int(spread->most[level], others + 1);
        spread->crowding += limit != NO_LIMIT && others >= limit;
        spread->pairs[level] = min_int(INT_MAX / 2, spread->pairs[level] + others);
    }
}

/* It counts one service after another, so one tally for each domain is enough. */
Spread *spread_measure(const Cluster *cluster, const Slot *at)
{
    Spread *spreads = alloc_array(cluster->service_count, sizeof *spreads);
    if (!cluster->service_count)
        return spreads;
    int *first = alloc_array(cluster->service_count, sizeof *first);
    int *next = alloc_array(cluster->workload_count, sizeof *next);
    for (int s = 0; s < cluster->service_count; s++)
        first[s] = NO_WORKLOAD;
    for (int w = cluster->workload_count - 1; w >= 0; w--) {
        const int service = cluster->workloads[w].service;
        if (service != NO_SERVICE && !slot_gone(at[w])) {
            next[w] = first[service];
            first[service] = w;
        }
    }
    Tally *const tallies[LEVEL_COUNT] = {
        alloc_array(cluster->gpu_count, sizeof(Tally)),
        alloc_array(cluster->node_count, sizeof(Tally)),
        alloc_array((size_t)cluster->registry->label_count + 1, sizeof(Tally))};
    for (int s = 0; s < cluster->service_count; s++) {
        spreads[s].gpu = NO_GPU;
        for (int w = first[s]; w != NO_WORKLOAD; w = next[w])
            count_workload(cluster, at, w, tallies, &spreads[s]);
    }
    for (Level level = 0; level < LEVEL_COUNT; level++)
        free(tallies[level]);
    free(first);
    free(next);
    return spreads;
}

long long spread_zone_pairs(const Cluster *cluster, const Slot *at)
{
    AUTO_FREE Spread *spreads = NULL;
    long long pairs = 0;
    for (int s = 0; s < cluster->service_count; s++) {
        if (!cluster->services[s].prefer_spread)
            continue;
        spreads = spreads ? spreads : spread_measure(cluster, at);
        pairs += spreads[s].pairs[LEVEL_ZONE];
    }
    return pairs;
}

Level spread_single_level(const Spread *spread)
{
    for (Level level = LEVEL_GPU; spread->running > 1 && level <= LEVEL_NODE; level++) {
        if (spread->domains[level] == 1)
            return level;
    }
    return LEVEL_COUNT;
}
