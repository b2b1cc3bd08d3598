#include "core/migrate/crowding.h"

#include <stdlib.h>

/* A resource counts as if this many replicas filled a node. */
enum { SHARES_OF_NODE = 32 };

/* One sum, such as the replicas of a service on a node. */
typedef struct DomainCount {
    long long now;
    long long staying;
    long long arriving;
    long long returning; /* of those arriving: they come from this domain */
} Count;

/* As caps_charges without the quotas, which no destination changes. Replicas count with NO_LIMIT
 * too, wherever they are better apart. */
static int list_charges(const Cluster *cluster, int workload, int gpu, Charge *charges)
{
    const Service *service = cluster_service(cluster, workload);
    if (!cluster_leads(cluster, workload))
        return 0;
    int count = caps_node_charges(cluster, workload, gpu, charges);
    for (Level level = 0; service && level < LEVEL_COUNT; level++) {
        const int limit = cluster_limit(cluster, workload, level, gpu);
        const int domain = cluster_domain(cluster, level, gpu);
        if (level != LEVEL_ZONE || limit != NO_LIMIT ||
            (service->prefer_spread && domain != NO_DOMAIN))
            charges[count++] = (Charge){(Cap)(CAP_PER_GPU + level),
                                        cluster->workloads[workload].service, domain, 1, limit};
    }
    return count;
}

static Count *count_of(Crowding *crowding, const Charge *charge)
{
    long long *index = counters_at(&crowding->index, charge_key(charge));
    if (!*index) {
        ARRAY_PUSH(crowding->counts, crowding->count, crowding->capacity, (Count){0});
        *index = crowding->count;
    }
    return &crowding->counts[*index - 1];
}

Crowding crowding_new(const Cluster *cluster, const Slot *at, bool ends_crowding)
{
    Crowding crowding = {cluster, .ends_crowding = ends_crowding};
    Charge charges[MAX_CHARGES];
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot from = cluster->at[w];
        for (int i = slot_pending(from) ? 0 : list_charges(cluster, w, from.gpu, charges);
             i-- > 0;) {
            Count *count = count_of(&crowding, &charges[i]);
            count->now = quantity_sum(count->now, charges[i].amount);
            count->staying =
                quantity_sum(count->staying, slot_equal(from, at[w]) * charges[i].amount);
        }
    }
    return crowding;
}

void crowding_free(Crowding *crowding)
{
    free(crowding->counts);
    counters_free(&crowding->index);
}

/* The part of `added` that takes a sum above its limit, in replicas or shares of a node. */
static long long excess(const Charge *charge, long long sum, long long added)
{
    const long long over = sum - charge->limit < added ? sum - charge->limit : added;
    const long long share = charge->cap == CAP_RESOURCE ? charge->limit / SHARES_OF_NODE + 1 : 1;
    return over <= 0                               ? 0
           : over / share >= CLUSTER_MAX_WORKLOADS ? CLUSTER_MAX_WORKLOADS
                                                   : (over - 1) / share + 1;
}

static long long penalty_of(const Crowding *crowding, const Count *count, const Charge *charge)
{
    const bool of_zone = charge->cap == CAP_PER_ZONE;
    const long long end = count->staying + count->arriving;
    const long long pair =
        charge->cap == CAP_RESOURCE ? 0
        : of_zone ? PENALTY_ZONE_PAIR * crowding->cluster->services[charge->owner].prefer_spread
                  : PENALTY_PAIR;
    const long long pairs = pair ? pair * end * (end - 1) / 2 : 0;
    /* A move within a zone adds nothing to it, but nor does it end any crowding there. */
    const long long added =
        count->arriving - (of_zone && !crowding->ends_crowding ? count->returning : 0);
    if (charge->limit == NO_LIMIT || !added)
        return pairs;
    /* One that has to wait for itself needs staging. */
    const long long staged = of_zone ? 0
                             : charge->cap == CAP_RESOURCE
                                 ? excess(charge, end + count->returning, count->returning)
                                 : (end >= charge->limit) * count->returning;
    return pairs + PENALTY_BREACH * excess(charge, end, added) +
           PENALTY_WAIT * (excess(charge, count->now + added, added) + 8 * staged);
}

long long crowding_change(Crowding *crowding, int workload, int gpu, int change)
{
    const Cluster *cluster = crowding->cluster;
    const int from = cluster->at[workload].gpu;
    long long difference = 0;
    Charge charges[MAX_CHARGES];
    for (int i = list_charges(cluster, workload, gpu, charges); i-- > 0;) {
        const Charge *charge = &charges[i];
        Count *count = count_of(crowding, charge);
        difference -= penalty_of(crowding, count, charge);
        count->arriving = quantity_sum(count->arriving, change * charge->amount);
        if (from != NO_GPU &&
            cluster_domain(cluster, cap_info(charge->cap)->level, from) == charge->domain)
            count->returning = quantity_sum(count->returning, change * charge->amount);
        difference += penalty_of(crowding, count, charge);
    }
    return difference;
}
