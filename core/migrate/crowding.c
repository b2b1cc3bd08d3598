#include "core/migrate/crowding.h"

#include <stdlib.h>

/* The replicas of one service in one domain. */
typedef struct DomainCount {
    int now;
    int staying;
    int arriving;
    int returning; /* of those arriving: they come from this domain */
} Count;

static bool counts_at(const Cluster *cluster, int workload, Level level, int gpu)
{
    return cluster->workloads[workload].service != NO_SERVICE && cluster_leads(cluster, workload) &&
           (level != LEVEL_ZONE || cluster_limit(cluster, workload, level, gpu) != NO_LIMIT);
}

static Count *count_of(Crowding *crowding, int workload, Level level, int gpu)
{
    const int key[] = {crowding->cluster->workloads[workload].service, (int)level,
                       cluster_domain(crowding->cluster, level, gpu)};
    const int index = keymap_intern(&crowding->index, key, sizeof key, crowding->count);
    if (index == crowding->count)
        ARRAY_PUSH(crowding->counts, crowding->count, crowding->capacity, (Count){0});
    return &crowding->counts[index];
}

Crowding crowding_new(const Cluster *cluster, const Slot *at, bool ends_crowding)
{
    Crowding crowding = {cluster, .ends_crowding = ends_crowding};
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot from = cluster->at[w];
        for (Level level = 0; !slot_pending(from) && level < LEVEL_COUNT; level++) {
            Count *count = counts_at(cluster, w, level, from.gpu)
                               ? count_of(&crowding, w, level, from.gpu)
                               : NULL;
            if (count) {
                count->now++;
                count->staying += slot_equal(from, at[w]);
            }
        }
    }
    return crowding;
}

void crowding_free(Crowding *crowding)
{
    free(crowding->counts);
    keymap_free(&crowding->index);
}

static long long penalty_of(const Crowding *crowding, const Count *count, Level level, int limit)
{
    const long long end = count->staying + count->arriving;
    const long long pairs = level == LEVEL_ZONE ? 0 : PENALTY_PAIR * end * (end - 1) / 2;
    /* A move within a zone adds nothing to it, but nor does it end any crowding there. */
    const int added =
        count->arriving - (level == LEVEL_ZONE && !crowding->ends_crowding ? count->returning : 0);
    if (limit == NO_LIMIT || !added)
        return pairs;
    const int breaches = max_int(0, min_int(added, (int)end - limit));
    const int waits = max_int(0, min_int(added, count->now + added - limit));
    /* One that has to wait for itself needs staging. */
    const int staged = level != LEVEL_ZONE && end >= limit ? count->returning : 0;
    return pairs + (long long)PENALTY_BREACH * breaches +
           (long long)PENALTY_WAIT * (waits + 8 * staged);
}

long long crowding_change(Crowding *crowding, int workload, int gpu, int change)
{
    const Cluster *cluster = crowding->cluster;
    const int from = cluster->at[workload].gpu;
    long long difference = 0;
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        if (!counts_at(cluster, workload, level, gpu))
            continue;
        const int limit = cluster_limit(cluster, workload, level, gpu);
        Count *count = count_of(crowding, workload, level, gpu);
        difference -= penalty_of(crowding, count, level, limit);
        count->arriving += change;
        if (from != NO_GPU &&
            cluster_domain(cluster, level, from) == cluster_domain(cluster, level, gpu))
            count->returning += change;
        difference += penalty_of(crowding, count, level, limit);
    }
    return difference;
}
