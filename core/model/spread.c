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

Spread *spread_measure(const Cluster *cluster, const Slot *at)
{
    Spread *spreads = alloc_array(cluster->service_count, sizeof *spreads);
    int count = 0;
    int capacity = 0;
    int *counts = alloc_reserve(NULL, &capacity, 1, sizeof *counts);
    KeyMap index = {0};
    for (int s = 0; s < cluster->service_count; s++)
        spreads[s].gpu = NO_GPU;
    for (int w = 0; cluster->service_count && w < cluster->workload_count; w++) {
        const int service = cluster->workloads[w].service;
        if (service == NO_SERVICE || slot_gone(at[w]))
            continue;
        Spread *spread = &spreads[service];
        const bool leads = cluster_leads(cluster, w);
        *(slot_pending(at[w]) ? &spread->pending : &spread->running) += leads;
        for (Level level = 0; !slot_pending(at[w]) && level < LEVEL_COUNT; level++) {
            const int key[] = {service, (int)level, cluster_domain(cluster, level, at[w].gpu)};
            if (key[2] == NO_DOMAIN ||
                (!leads && (level != LEVEL_GPU || shares_gpu_with_earlier_member(cluster, at, w))))
                continue;
            const int found = keymap_intern(&index, key, sizeof key, count);
            if (found == count)
                ARRAY_PUSH(counts, count, capacity, 0);
            const int others = counts[found]++;
            const int limit = cluster->services[service].max_per[level];
            spread->gpu = at[w].gpu;
            spread->domains[level] += !others;
            spread->most[level] = max_int(spread->most[level], others + 1);
            spread->crowding += limit != NO_LIMIT && others >= limit;
            spread->pairs[level] = min_int(INT_MAX / 2, spread->pairs[level] + others);
        }
    }
    keymap_free(&index);
    free(counts);
    return spreads;
}

Level spread_single_level(const Spread *spread)
{
    for (Level level = LEVEL_GPU; spread->running > 1 && level <= LEVEL_NODE; level++) {
        if (spread->domains[level] == 1)
            return level;
    }
    return LEVEL_COUNT;
}
