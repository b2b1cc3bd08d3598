#include "core/migrate/starved.h"

#include <math.h>

#include "core/base/sort.h"

typedef struct {
    int name;
    double asked;
    double offered;
    double slices; /* of the nodes that limit it */
} Total;

Appetite appetite_of(const Cluster *cluster, bool only_in_use)
{
    Appetite appetite = {.only_in_use = only_in_use};
    int capacity = 1;
    AUTO_FREE Total *totals = alloc_array(capacity, sizeof *totals);
    AUTO(counters_free) Counters index = {0};
    int count = 0;
    for (int gpu = 0; cluster->registry->amounts_count && gpu < cluster->gpu_count; gpu++) {
        const Node *node = cluster_node_of(cluster, gpu);
        const Amounts has = registry_amounts(cluster->registry, node->resources);
        for (int i = 0; i < has.count; i++) {
            long long *at = counters_at(&index, (uint64_t)has.items[i].name);
            if (!*at) {
                ARRAY_PUSH(totals, count, capacity, (Total){.name = has.items[i].name});
                *at = count;
            }
            totals[*at - 1].offered += (double)has.items[i].quantity / node->gpu_count;
            totals[*at - 1].slices += cluster_model(cluster, gpu)->memory;
        }
    }
    double slices = 0;
    for (int w = 0; count && w < cluster->workload_count; w++) {
        const Profile *profile = cluster_pending_profile(cluster, w, NULL);
        const Amounts asks =
            registry_amounts(cluster->registry, cluster_demands(cluster, w).requests);
        slices += profile ? profile->memory : 0;
        for (int i = 0; profile && i < asks.count; i++) {
            const long long at = counters_get(&index, (uint64_t)asks.items[i].name);
            if (at)
                totals[at - 1].asked += (double)asks.items[i].quantity;
        }
    }
    AUTO_FREE Keyed *scarcest = alloc_array(count, sizeof *scarcest);
    for (int i = 0; i < count; i++)
        scarcest[i] = (Keyed){-totals[i].asked * totals[i].slices / fmax(1, totals[i].offered), i};
    sort_keyed(scarcest, count);
    for (int i = 0; i < min_int(count, MAX_APPETITES) && scarcest[i].key < 0; i++) {
        appetite.names[appetite.count] = totals[scarcest[i].index].name;
        appetite.per_slice[appetite.count++] = totals[scarcest[i].index].asked / slices;
    }
    return appetite;
}

double starved_slices(const Appetite *appetite, const Board *board, int gpu, int workload)
{
    const Cluster *cluster = board->cluster;
    const Node *node = cluster_node_of(cluster, gpu);
    const bool adds = workload != NO_WORKLOAD;
    if (!appetite->count || node->resources == NO_AMOUNTS)
        return 0;
    double free = adds ? -cluster_profile(cluster, workload, gpu)->memory : 0;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++) {
        const SliceMask covered = board->gpus[g].occupancy.covered;
        if (!gpu_closed(&cluster->gpus[g]) &&
            (covered || !appetite->only_in_use || (adds && g == gpu)))
            free += cluster_model(cluster, g)->memory - slice_count(covered);
    }
    const Amounts asks = registry_amounts(
        cluster->registry, adds ? cluster_demands(cluster, workload).requests : NO_AMOUNTS);
    double starved = 0;
    for (int i = 0; i < appetite->count; i++) {
        const Amount *has =
            amounts_find(registry_amounts(cluster->registry, node->resources), appetite->names[i]);
        const Amount *more = amounts_find(asks, appetite->names[i]);
        if (!has)
            continue;
        const Charge charge = {CAP_RESOURCE, has->name, cluster->gpus[gpu].node, 0, has->quantity};
        const Quantity room = board_room(board, &charge) - (more ? more->quantity : 0);
        starved = fmax(starved, free - fmax(0, (double)room) / appetite->per_slice[i]);
    }
    return starved;
}
