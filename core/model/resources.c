#include "core/model/resources.h"

#include <string.h>

int cluster_add_quota(Cluster *cluster, const char *name, int limits)
{
    ARRAY_PUSH(cluster->quotas, cluster->quota_count, cluster->quota_capacity,
               (Quota){registry_string(cluster->registry, name), limits});
    return cluster->quota_count - 1;
}

int cluster_find_quota(const Cluster *cluster, const char *name)
{
    for (int q = 0; q < cluster->quota_count; q++) {
        if (strcmp(cluster->quotas[q].name, name) == 0)
            return q;
    }
    return -1;
}

bool quota_set_add(QuotaSet *set, int quota)
{
    for (int i = 0; i < set->count; i++) {
        if (set->of[i] == quota)
            return true;
    }
    if (set->count == MAX_OWN_QUOTAS)
        return false;
    set->of[set->count++] = (uint16_t)quota;
    return true;
}

int amounts_with(Registry *registry, int amounts, Amount amount)
{
    const Amounts old = registry_amounts(registry, amounts);
    const Amount *same = amounts_find(old, amount.name);
    AUTO_FREE Amount *items = alloc_array((size_t)old.count + 1, sizeof *items);
    for (int i = 0; i < old.count; i++)
        items[i] = old.items[i];
    items[same ? same - old.items : old.count] = amount;
    return registry_add_amounts(registry, items, old.count + !same);
}

Demands cluster_demands(const Cluster *cluster, int workload)
{
    return (Demands){cluster_leads(cluster, workload) ? cluster_requests(cluster, workload)
                                                      : NO_AMOUNTS,
                     cluster_quotas(cluster, workload), cluster->workloads[workload].quota_paid};
}

bool cluster_has_demands(const Cluster *cluster)
{
    bool any = false;
    for (int w = 0; !any && cluster->registry->amounts_count && w < cluster->workload_count; w++)
        any = cluster_requests(cluster, w) != NO_AMOUNTS || cluster_quotas(cluster, w).count;
    return any;
}

int resources_of_like_node(const Cluster *cluster, const GpuModel *card, int gpus)
{
    for (const Node *node = cluster->nodes; node != END_OF(cluster->nodes, cluster->node_count);
         node++) {
        bool like = node->gpu_count == gpus;
        for (int i = 0; like && i < gpus; i++)
            like = cluster_card(cluster, node->first_gpu + i) == card;
        if (like)
            return node->resources;
    }
    return NO_AMOUNTS;
}
