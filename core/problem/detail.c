#include "core/problem/detail.h"

#include <stdlib.h>

/* With no more than these, all are told apart at once. One by one, the solver would only move the
 * breach on to the next. */
enum { FEW_NODES = 16, FEW_GPUS = 32 };
enum { MOST_NAMED = 160, MOST_RULES = 48 };

Detail detail_new(const Cluster *cluster)
{
    return (Detail){alloc_array(cluster->service_count, sizeof(bool)),
                    alloc_array(cluster->workload_count, sizeof(bool)),
                    alloc_array(cluster->quota_count, sizeof(bool)),
                    .gpus = alloc_array(cluster->gpu_count, sizeof(Naming))};
}

void detail_free(Detail *detail)
{
    free(detail->services);
    free(detail->grouped);
    free(detail->quotas);
    free(detail->gpus);
    *detail = (Detail){0};
}

static bool name_gpu(Detail *detail, const Cluster *cluster, int gpu, Naming naming)
{
    if (gpu == NO_GPU || detail->gpus[gpu] >= naming)
        return false;
    const Node *node = cluster_node_of(cluster, gpu);
    if (detail->gpus[gpu] == NAMED_NOT) {
        for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
            detail->gpus[g] = NAMED_BY_NODE;
        detail->named_count += node->gpu_count;
    }
    detail->gpus[gpu] = naming;
    return true;
}

bool detail_add_group(Detail *detail, const Cluster *cluster, int workload)
{
    const Members members = cluster_members(cluster, workload);
    if (cluster->workloads[workload].group == NO_LABEL || detail->grouped[workload])
        return false;
    for (int m = members.first; m < members.end; m++)
        detail->grouped[m] = true;
    detail->rules++;
    return true;
}

bool detail_add(Detail *detail, const Cluster *cluster, Instance instance)
{
    const Workload *workload = &cluster->workloads[instance.workload];
    const Service *service = cluster_service(cluster, instance.workload);
    const int rules = detail->rules;
    const bool new_service = service && !detail->services[workload->service];
    if (new_service) {
        detail->services[workload->service] = true;
        detail->rules++;
    }
    detail_add_group(detail, cluster, instance.workload);
    const bool by_gpu = workload->same_gpu || (service && service->max_per[LEVEL_GPU] != NO_LIMIT);
    const bool by_node =
        workload->group != NO_LABEL || (service && service->max_per[LEVEL_NODE] != NO_LIMIT);
    const Naming naming = by_gpu ? NAMED_BY_GPU : by_node ? NAMED_BY_NODE : NAMED_NOT;
    bool added = name_gpu(detail, cluster, instance.slot.gpu, naming);
    for (int w = 0; new_service && w < cluster->workload_count; w++) {
        if (cluster->workloads[w].service == workload->service)
            name_gpu(detail, cluster, cluster->at[w].gpu, naming);
    }
    for (int g = 0; cluster->node_count <= FEW_NODES && g < cluster->gpu_count; g++)
        added |= name_gpu(detail, cluster, g,
                          by_gpu && cluster->gpu_count <= FEW_GPUS ? NAMED_BY_GPU
                          : by_node                                ? NAMED_BY_NODE
                                                                   : NAMED_NOT);
    return added || detail->rules > rules;
}

bool detail_add_sum(Detail *detail, const Cluster *cluster, Instance instance, SumKey sum)
{
    const Charge charge = caps_charge_to(cluster, instance.workload, instance.slot, sum);
    bool added = !detail_counts(detail, &charge);
    detail->rules += added;
    if (charge.cap == CAP_QUOTA) {
        detail->quotas[charge.domain] = true;
        return added;
    }
    if (added && detail->resource_count == MAX_DETAILED_RESOURCES)
        detail->rules = MOST_RULES + 1;
    else if (added)
        detail->resources[detail->resource_count++] = charge.owner;
    added |= name_gpu(detail, cluster, instance.slot.gpu, NAMED_BY_NODE);
    /* The requests tell most services apart already, so their limits cost little more. */
    for (int s = 0; cluster->gpu_count <= FEW_GPUS && s < cluster->service_count &&
                    detail->rules < MOST_RULES / 2;
         s++) {
        const int *most = cluster->services[s].max_per;
        if (detail->services[s] || (most[LEVEL_NODE] == NO_LIMIT && most[LEVEL_ZONE] == NO_LIMIT))
            continue;
        detail->services[s] = added = true;
        detail->rules++;
    }
    for (int g = 0; cluster->node_count <= FEW_NODES && g < cluster->gpu_count; g++)
        added |= name_gpu(detail, cluster, g, NAMED_BY_NODE);
    return added;
}

bool detail_counts(const Detail *detail, const Charge *charge)
{
    if (charge->cap != CAP_RESOURCE)
        return charge->cap == CAP_QUOTA ? detail->quotas[charge->domain]
                                        : detail->services[charge->owner];
    bool counts = false;
    for (int i = 0; i < detail->resource_count; i++)
        counts |= detail->resources[i] == charge->owner;
    return counts;
}

bool detail_has_service(const Detail *detail, const Cluster *cluster, int workload)
{
    const int service = cluster->workloads[workload].service;
    return detail &&
           (detail->grouped[workload] || (service != NO_SERVICE && detail->services[service]));
}

bool detail_has_quota(const Detail *detail, const Cluster *cluster, int workload)
{
    const QuotaSet quotas = cluster_quotas(cluster, workload);
    bool has = false;
    for (int i = 0; detail && i < quotas.count; i++)
        has |= detail->quotas[quotas.of[i]];
    return has;
}

Quantity detail_request(const Detail *detail, const Cluster *cluster, int workload, int nth)
{
    const Amount *request = amounts_find(
        registry_amounts(cluster->registry, cluster_demands(cluster, workload).requests),
        detail->resources[nth]);
    return request ? request->quantity : 0;
}

bool detail_has(const Detail *detail, const Cluster *cluster, int workload)
{
    bool has = detail && (detail_has_service(detail, cluster, workload) ||
                          detail_has_quota(detail, cluster, workload));
    for (int i = 0; detail && !has && i < detail->resource_count; i++)
        has = detail_request(detail, cluster, workload, i) > 0;
    return has;
}

bool detail_is_small(const Detail *detail)
{
    return detail->named_count <= MOST_NAMED && detail->rules <= MOST_RULES;
}

const Detail *detail_to_solve_with(const Detail *detail)
{
    return detail->rules && detail_is_small(detail) ? detail : NULL;
}
