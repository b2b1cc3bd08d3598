#include "core/model/caps.h"

#include <string.h>

/* As in Kubernetes, both copies of a moving replica count, but for its zone. */
static const CapInfo caps[CAP_COUNT] = {
    [CAP_PER_GPU] = {"max_per_gpu", LEVEL_GPU, .move_counts_twice = true},
    [CAP_PER_NODE] = {"max_per_node", LEVEL_NODE, .move_counts_twice = true},
    [CAP_PER_ZONE] = {"max_per_zone", LEVEL_ZONE, .move_counts_twice = false},
    [CAP_RESOURCE] = {"resources", LEVEL_NODE, .move_counts_twice = true},
    [CAP_QUOTA] = {"quota", LEVEL_COUNT, .move_counts_twice = true},
};

const CapInfo *cap_info(Cap cap)
{
    return &caps[cap];
}

static Amounts requests_paid_by(const Cluster *cluster, int workload)
{
    const int requests = cluster_requests(cluster, workload);
    return requests != NO_AMOUNTS && cluster_leads(cluster, workload)
               ? registry_amounts(cluster->registry, requests)
               : (Amounts){0};
}

/* A limit that is left out, or too large to count to, is none. */
static int add_requests(Amounts requests, Amounts limits, Cap cap, int domain, Charge *charges)
{
    int count = 0;
    for (int i = 0; limits.count && i < requests.count; i++) {
        const Amount *request = &requests.items[i];
        const Amount *limit = amounts_find(limits, request->name);
        if (limit && request->quantity && limit->quantity < QUANTITY_MAX)
            charges[count++] =
                (Charge){cap, request->name, domain, request->quantity, limit->quantity};
    }
    return count;
}

int caps_node_charges(const Cluster *cluster, int workload, int gpu, Charge *charges)
{
    const int node = cluster->gpus[gpu].node;
    return add_requests(requests_paid_by(cluster, workload),
                        caps_limits(cluster, CAP_RESOURCE, node), CAP_RESOURCE, node, charges);
}

int caps_quota_charges(const Cluster *cluster, int workload, Slot slot, Charge *charges)
{
    const QuotaSet quotas = cluster_quotas(cluster, workload);
    int count = 0;
    for (int q = 0; q < quotas.count; q++) {
        const Amounts limits = caps_limits(cluster, CAP_QUOTA, quotas.of[q]);
        count += add_requests(requests_paid_by(cluster, workload), limits, CAP_QUOTA, quotas.of[q],
                              charges + count);
        for (const Amount *limit = limits.items; limit != END_OF(limits.items, limits.count);
             limit++) {
            if (limit->names_profile && strcmp(registry_label_name(cluster->registry, limit->name),
                                               cluster_profile_name(cluster, workload, slot)) == 0)
                charges[count++] =
                    (Charge){CAP_QUOTA, limit->name, quotas.of[q], QUANTITY_ONE, limit->quantity};
        }
    }
    return count;
}

int caps_charges(const Cluster *cluster, int workload, Slot slot, Charge *charges)
{
    const Workload *own = &cluster->workloads[workload];
    int count = 0;
    for (Level level = 0; own->service != NO_SERVICE && level < LEVEL_COUNT; level++) {
        const int limit = cluster_limit(cluster, workload, level, slot.gpu);
        if (limit != NO_LIMIT && (level == LEVEL_GPU || cluster_leads(cluster, workload)))
            charges[count++] = (Charge){(Cap)(CAP_PER_GPU + level), own->service,
                                        cluster_domain(cluster, level, slot.gpu), 1, limit};
    }
    if (!cluster->registry->amounts_count)
        return count;
    count += caps_node_charges(cluster, workload, slot.gpu, charges + count);
    return count +
           (own->quota_paid ? 0 : caps_quota_charges(cluster, workload, slot, charges + count));
}

Charge caps_charge_to(const Cluster *cluster, int workload, Slot slot, SumKey sum)
{
    Charge charges[MAX_CHARGES];
    int i = sum_cap(sum) == CAP_QUOTA ? caps_quota_charges(cluster, workload, slot, charges)
                                      : caps_charges(cluster, workload, slot, charges);
    while (i-- > 0 && charge_key(&charges[i]) != sum)
        continue;
    return i < 0 ? (Charge){.cap = sum_cap(sum)} : charges[i];
}

Cap caps_first(const Cluster *cluster, int workload)
{
    const Service *service = cluster_service(cluster, workload);
    for (Level level = 0; service && level < LEVEL_COUNT; level++) {
        if (service->max_per[level] != NO_LIMIT)
            return (Cap)(CAP_PER_GPU + level);
    }
    return cluster_quotas(cluster, workload).count             ? CAP_QUOTA
           : cluster_requests(cluster, workload) != NO_AMOUNTS ? CAP_RESOURCE
                                                               : CAP_COUNT;
}

bool caps_move_is_free(const Cluster *cluster, Cap cap, int from_gpu, int to_gpu)
{
    return !caps[cap].move_counts_twice && from_gpu != NO_GPU && to_gpu != NO_GPU &&
           cluster_domain(cluster, caps[cap].level, from_gpu) ==
               cluster_domain(cluster, caps[cap].level, to_gpu);
}
