#include "core/problem/counting.h"

#include <math.h>

#include "core/base/sort.h"
#include "core/model/board.h"
#include "core/problem/objective.h"
#include "core/problem/ranking.h"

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

/* The crowding among what cannot leave, and the slices that have to move to leave no more.
 * The domains nest, so keeping the largest first keeps the most. For them to nest, a group counts
 * only on the GPU of its first member. */
static Score least_crowding(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    Score bound = {0};
    Claim *claims;
    const int count = ranking_list(cluster, &claims);
    AUTO_FREE Slot *fixed = cluster_copy_placement(cluster);
    AUTO(board_free) Board kept = board_new(cluster, NULL);
    for (int movable = false; movable <= true; movable++) {
        for (const Claim *claim = claims; claim != END_OF(claims, count) && !claim->pending;
             claim++) {
            const int w = claim->members.first;
            const Slot at = cluster->at[w];
            const bool leaves = cluster->workloads[w].retire || problem_may_end(problem, w);
            for (int m = w; (leaves || problem->movable[w]) && m < claim->members.end; m++)
                fixed[m] = SLOT_PENDING;
            if (leaves || problem->movable[w] != movable)
                continue;
            if (movable && cap_counts_replicas(refusal_cap(board_admit_caps(&kept, w, at.gpu))))
                bound.of[TERM_MOVED] += claim->size;
            else
                board_add(&kept, w, at);
        }
    }
    bound.of[TERM_CROWDING] = metrics_measure(cluster, fixed).crowding;
    free(claims);
    return bound;
}

/* By node, the most of a resource that it could hold. Returns what has to be held in all. */
static double list_capacities(const Problem *problem, int name, double *capacity, bool *stays)
{
    const Cluster *cluster = problem->cluster;
    double demand = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        const Amount *request = amounts_find(
            registry_amounts(cluster->registry, cluster_demands(cluster, w).requests), name);
        const bool ends = cluster->workloads[w].retire || problem_may_end(problem, w);
        if (slot_pending(at) ? problem->movable[w] && cluster_pending_profile(cluster, w, NULL)
                             : !ends)
            demand += request ? (double)request->quantity : 0;
        if (slot_pending(at))
            continue;
        capacity[cluster->gpus[at.gpu].node] += request ? (double)request->quantity : 0;
        stays[cluster->gpus[at.gpu].node] |= !ends && !problem->movable[w];
    }
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        const Amount *limit = amounts_find(
            registry_amounts(cluster->registry, cluster_node_of(cluster, gpu)->resources), name);
        double *own = &capacity[cluster->gpus[gpu].node];
        if (!gpu_closed(&cluster->gpus[gpu]))
            *own = fmax(*own,
                        limit && limit->quantity < QUANTITY_MAX ? (double)limit->quantity : demand);
    }
    return demand;
}

/* The nodes that give most of the resource for their cost are filled first, the last one in part.
 */
static double least_cost_for(const Problem *problem, int name)
{
    const Cluster *cluster = problem->cluster;
    AUTO_FREE double *capacity = alloc_array(cluster->node_count, sizeof *capacity);
    AUTO_FREE bool *stays = alloc_array(cluster->node_count, sizeof *stays);
    AUTO_FREE Keyed *order = alloc_array(cluster->node_count, sizeof *order);
    double demand = list_capacities(problem, name, capacity, stays);
    for (int n = 0; n < cluster->node_count; n++)
        order[n] = (Keyed){
            stays[n] ? -1 : cluster_node_cost(&cluster->nodes[n]) / fmax(1e-9, capacity[n]), n};
    sort_keyed(order, cluster->node_count);
    double cost = 0;
    for (int i = 0; i < cluster->node_count; i++) {
        const int n = order[i].index;
        const double share = stays[n]          ? 1
                             : capacity[n] > 0 ? fmin(1, fmax(0, demand) / capacity[n])
                                               : 0;
        cost += share * round(cluster_node_cost(&cluster->nodes[n]) / problem->objective.cost_unit);
        demand -= capacity[n];
    }
    return cost;
}

int counting_least_node_cost(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    const Amounts names = registry_amounts(
        cluster->registry, cluster->node_count ? cluster->nodes->resources : NO_AMOUNTS);
    double cost = 0;
    for (int i = 0; i < min_int(names.count, MAX_OWN_REQUESTS); i++)
        cost = fmax(cost, least_cost_for(problem, names.items[i].name));
    return (int)ceil(cost - 1e-6);
}

Score counting_bound(const Problem *problem, const Score *known)
{
    const Objective *objective = &problem->objective;
    Score bound = *known;
    if (objective_has(objective, TERM_CROWDING)) {
        const Score least = least_crowding(problem);
        objective_raise(objective, &bound, TERM_CROWDING, least.of[TERM_CROWDING]);
        if (bound.of[TERM_CROWDING] == least.of[TERM_CROWDING])
            objective_raise(objective, &bound, TERM_MOVED, least.of[TERM_MOVED]);
    }
    if (!bound.of[TERM_PENDING] && !objective_has(objective, TERM_WAITS))
        objective_raise(objective, &bound, TERM_GPUS, demand_least_gpus(problem));
    return bound;
}
