#include "core/problem/detail.h"

#include <stdlib.h>

/* With no more than these, all are told apart at once. One by one, the solver would only move the
 * breach on to the next. */
enum { FEW_NODES = 16, FEW_GPUS = 32 };
enum { MOST_APART = 160, MOST_RULES = 48 };

Detail detail_new(const Cluster *cluster)
{
    return (Detail){alloc_array(cluster->service_count, sizeof(bool)),
                    alloc_array(cluster->workload_count, sizeof(bool)),
                    .gpus = alloc_array(cluster->gpu_count, sizeof(Apart))};
}

void detail_free(Detail *detail)
{
    free(detail->services);
    free(detail->grouped);
    free(detail->gpus);
    *detail = (Detail){0};
}

static bool set_apart(Detail *detail, const Cluster *cluster, int gpu, Apart apart)
{
    if (gpu == NO_GPU || detail->gpus[gpu] >= apart)
        return false;
    const Node *node = cluster_node_of(cluster, gpu);
    if (detail->gpus[gpu] == APART_NOT) {
        for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
            detail->gpus[g] = APART_BY_NODE;
        detail->apart_count += node->gpu_count;
    }
    detail->gpus[gpu] = apart;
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
    const Apart apart = by_gpu ? APART_BY_GPU : by_node ? APART_BY_NODE : APART_NOT;
    bool added = set_apart(detail, cluster, instance.slot.gpu, apart);
    for (int w = 0; new_service && w < cluster->workload_count; w++) {
        if (cluster->workloads[w].service == workload->service)
            set_apart(detail, cluster, cluster->at[w].gpu, apart);
    }
    for (int g = 0; cluster->node_count <= FEW_NODES && g < cluster->gpu_count; g++)
        added |= set_apart(detail, cluster, g,
                           by_gpu && cluster->gpu_count <= FEW_GPUS ? APART_BY_GPU
                           : by_node                                ? APART_BY_NODE
                                                                    : APART_NOT);
    return added || detail->rules > rules;
}

bool detail_is_small(const Detail *detail)
{
    return detail->apart_count <= MOST_APART && detail->rules <= MOST_RULES;
}

const Detail *detail_to_solve_with(const Detail *detail)
{
    return detail->rules && detail_is_small(detail) ? detail : NULL;
}
