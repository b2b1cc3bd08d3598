#include "core/model/caps.h"

/* As in Kubernetes' scheduler, both copies of a moving replica count on a GPU and on a node. */
static const CapInfo caps[CAP_COUNT] = {
    [CAP_PER_GPU] = {"max_per_gpu", "replica", LEVEL_GPU, .move_counts_twice = true},
    [CAP_PER_NODE] = {"max_per_node", "replica", LEVEL_NODE, .move_counts_twice = true},
    [CAP_PER_ZONE] = {"max_per_zone", "replica", LEVEL_ZONE, .move_counts_twice = false},
};

const CapInfo *cap_info(Cap cap)
{
    return &caps[cap];
}

int caps_charges(const Cluster *cluster, int workload, int gpu, Charge charges[MAX_CHARGES])
{
    const int service = cluster->workloads[workload].service;
    int count = 0;
    for (Cap cap = 0; service != NO_SERVICE && cap < CAP_COUNT; cap++) {
        const Level level = caps[cap].level;
        const int limit = cluster_limit(cluster, workload, level, gpu);
        if (limit != NO_LIMIT && (level == LEVEL_GPU || cluster_leads(cluster, workload)))
            charges[count++] =
                (Charge){cap, service, cluster_domain(cluster, level, gpu), 1, limit};
    }
    return count;
}

uint64_t caps_key(const Cluster *cluster, Cap cap, int workload, int gpu)
{
    Charge charges[MAX_CHARGES];
    int i = caps_charges(cluster, workload, gpu, charges);
    while (i-- > 0 && charges[i].cap != cap)
        continue;
    return i < 0 ? 0 : charge_key(&charges[i]);
}

Cap caps_first(const Cluster *cluster, int workload)
{
    const Service *service = cluster_service(cluster, workload);
    Cap cap = service ? 0 : CAP_COUNT;
    while (cap < CAP_COUNT && service->max_per[caps[cap].level] == NO_LIMIT)
        cap++;
    return cap;
}

bool caps_move_is_free(const Cluster *cluster, Cap cap, int from_gpu, int to_gpu)
{
    return !caps[cap].move_counts_twice && from_gpu != NO_GPU && to_gpu != NO_GPU &&
           cluster_domain(cluster, caps[cap].level, from_gpu) ==
               cluster_domain(cluster, caps[cap].level, to_gpu);
}
