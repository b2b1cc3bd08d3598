#include "core/model/slack.h"

#include "core/base/counters.h"
#include "core/model/caps.h"

/* The most that workloads could take. */
typedef struct {
    Counters per_slice; /* of a node, by label */
    Counters in_all;    /* of a quota, by its sum's key */
} MostAsked;

static MostAsked measure_most_asked(const Cluster *cluster)
{
    MostAsked most = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        const Demands own = cluster_demands(cluster, w);
        const Amounts requests = registry_amounts(cluster->registry, own.requests);
        const Profile *smallest = requests.count && cluster->at[w].mark != MARK_OLD_SIZE
                                      ? cluster_pending_profile(cluster, w, NULL)
                                      : NULL;
        const int slices = smallest ? smallest->memory : 1;
        for (const Amount *each = requests.items; each != END_OF(requests.items, requests.count);
             each++) {
            Quantity *top = counters_at(&most.per_slice, (uint64_t)each->name);
            if (each->quantity > *top * slices)
                *top = (each->quantity + slices - 1) / slices;
            for (int i = 0; i < own.quotas.count; i++) {
                Quantity *sum =
                    counters_at(&most.in_all, sum_key(CAP_QUOTA, each->name, own.quotas.of[i]));
                *sum = quantity_sum(*sum, each->quantity);
            }
        }
    }
    return most;
}

/* Both copies of a moving workload hold slices, so those bound what a node can be asked for. A
 * quota can be asked for two copies of everything. A limit on a profile always stays. */
static int reachable(const Cluster *cluster, const MostAsked *most, int amounts, int slices,
                     int quota)
{
    const Amounts all = registry_amounts(cluster->registry, amounts);
    AUTO_FREE Amount *kept = alloc_array(all.count, sizeof *kept);
    int count = 0;
    for (const Amount *each = all.items; each != END_OF(all.items, all.count); each++) {
        const bool stays =
            slices ? counters_get(&most->per_slice, (uint64_t)each->name) > each->quantity / slices
                   : each->names_profile ||
                         counters_get(&most->in_all, sum_key(CAP_QUOTA, each->name, quota)) >
                             each->quantity / 2;
        if (stays)
            kept[count++] = *each;
    }
    return count ? registry_add_amounts(cluster->registry, kept, count) : NO_AMOUNTS;
}

/* Only the requests that something still limits. */
static int limited_requests(Registry *registry, const Counters *limited, int requests)
{
    const Amounts all = registry_amounts(registry, requests);
    Amount kept[MAX_OWN_REQUESTS];
    int count = 0;
    for (int i = 0; i < all.count; i++) {
        if (counters_get(limited, (uint64_t)all.items[i].name))
            kept[count++] = all.items[i];
    }
    return count ? registry_add_amounts(registry, kept, count) : NO_AMOUNTS;
}

static void note_names(const Registry *registry, int amounts, Counters *names)
{
    const Amounts all = registry_amounts(registry, amounts);
    for (int i = 0; i < all.count; i++)
        *counters_at(names, (uint64_t)all.items[i].name) = 1;
}

/* Each workload gets its demands as its own, so that those of the services can go. */
static void drop_unlimited_demands(Cluster *cluster, const Counters *limited)
{
    Registry *registry = cluster->registry;
    AUTO_FREE int *known = alloc_filled((size_t)registry->amounts_count + 1, -1);
    for (int w = 0; w < cluster->workload_count; w++) {
        Workload *own = &cluster->workloads[w];
        const int requests = cluster_requests(cluster, w);
        const QuotaSet quotas = cluster_quotas(cluster, w);
        if (known[requests] < 0)
            known[requests] = limited_requests(registry, limited, requests);
        own->requests = known[requests];
        own->quotas = (QuotaSet){0};
        own->has_quotas = true;
        for (int i = 0; i < quotas.count; i++) {
            if (cluster->quotas[quotas.of[i]].limits != NO_AMOUNTS)
                quota_set_add(&own->quotas, quotas.of[i]);
        }
    }
    for (int s = 0; s < cluster->service_count; s++)
        cluster->services[s].requests = NO_AMOUNTS;
}

Cluster *cluster_without_slack(const Cluster *cluster)
{
    if (!cluster_has_demands(cluster))
        return NULL;
    Cluster *copy = cluster_copy(cluster);
    MostAsked most = measure_most_asked(cluster);
    AUTO(counters_free) Counters limited = {0};
    for (Node *node = copy->nodes; node != END_OF(copy->nodes, copy->node_count); node++) {
        int slices = 0;
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++)
            slices += cluster_model(cluster, gpu)->memory;
        node->resources = reachable(cluster, &most, node->resources, max_int(1, slices), 0);
        note_names(cluster->registry, node->resources, &limited);
    }
    for (int q = 0; q < copy->quota_count; q++) {
        copy->quotas[q].limits = reachable(cluster, &most, copy->quotas[q].limits, 0, q);
        note_names(cluster->registry, copy->quotas[q].limits, &limited);
    }
    drop_unlimited_demands(copy, &limited);
    counters_free(&most.per_slice);
    counters_free(&most.in_all);
    return copy;
}
