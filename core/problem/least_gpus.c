#include "core/problem/least_gpus.h"

#include "core/model/rules.h"

static Demand demand_of(const Profile *profile)
{
    return (Demand){profile->compute, profile->memory,
                    !rules_media_compatible(profile->media, profile->media)};
}

static void accumulate(Demand *demand, Demand more)
{
    demand->compute += more.compute;
    demand->memory += more.memory;
    demand->loners += more.loners;
}

void demand_add(Demand *demand, const Profile *profile)
{
    accumulate(demand, demand_of(profile));
}

int demand_gpus(const Demand *demand, int compute, int memory)
{
    return max_int(demand->loners, max_int((demand->compute + compute - 1) / compute,
                                           (demand->memory + memory - 1) / memory));
}

/* The least that the workload takes on any of the cluster's models. */
static Demand least_demand(const Cluster *cluster, int workload)
{
    Demand least = {0};
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const signed char *profile = &cluster_need(cluster, workload)->profile_on[m];
        if (*profile < 0 || !(cluster->models_present >> m & 1))
            continue;
        const Demand here = demand_of(&cluster->registry->models[m]->profiles[*profile]);
        if (!least.memory)
            least = here;
        least = (Demand){min_int(least.compute, here.compute), min_int(least.memory, here.memory),
                         min_int(least.loners, here.loners)};
    }
    return least;
}

int demand_least_gpus(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    Demand demand = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        if ((!slot_pending(cluster->at[w]) || problem->movable[w]) &&
            !cluster->workloads[w].retire && cluster->at[w].mark != MARK_OLD_SIZE)
            accumulate(&demand, least_demand(cluster, w));
    }
    int compute = 1;
    int memory = 1;
    for (int g = 0; g < cluster->gpu_count; g++) {
        compute = max_int(compute, cluster_model(cluster, g)->compute);
        memory = max_int(memory, cluster_model(cluster, g)->memory);
    }
    return demand_gpus(&demand, compute, memory);
}
