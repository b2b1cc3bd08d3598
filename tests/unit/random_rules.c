#include "tests/unit/random_rules.h"

#include <stdio.h>

#include "core/base/rng.h"
#include "core/model/board.h"
#include "core/model/resources.h"

static bool one_in(Rng *rng, int count)
{
    return !rng_below(rng, count);
}

static int add_label(Cluster *cluster, const char *stem, int number)
{
    char name[32];
    snprintf(name, sizeof name, "%s%d", stem, number);
    return registry_add_label(cluster->registry, name);
}

static void add_services(Cluster *cluster, Rng *rng)
{
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].zone = add_label(cluster, "z", n % 2);
    const int count = 1 + cluster->workload_count / 5;
    for (int s = 0; s < count; s++) {
        char name[32];
        snprintf(name, sizeof name, "s%d", s);
        const int index = cluster_add_service(cluster, name);
        Service *service = &cluster->services[index];
        for (Level level = 0; level < LEVEL_COUNT; level++)
            service->max_per[level] =
                one_in(rng, 3) ? 1 + rng_below(rng, 1 + (int)level) : NO_LIMIT;
        service->max_surge = one_in(rng, 3) ? rng_below(rng, 3) : NO_LIMIT;
        service->max_unavailable = one_in(rng, 3) ? rng_below(rng, 2) : NO_LIMIT;
        service->priority = rng_below(rng, 3);
        if (one_in(rng, 6))
            service->only_on = registry_add_list(cluster->registry, &cluster->nodes[0].zone, 1);
    }
    for (int w = 0; w < cluster->workload_count; w++)
        cluster->workloads[w].service = one_in(rng, 6) ? NO_SERVICE : rng_below(rng, count);
}

static void add_jobs(Cluster *cluster, Rng *rng)
{
    for (Workload *job = cluster->workloads;
         job != END_OF(cluster->workloads, cluster->workload_count); job++) {
        job->job = one_in(rng, 2);
        job->has_end = job->job && !one_in(rng, 4);
        job->ends_in = job->has_end ? 600 * rng_below(rng, 8) : 0;
        job->restartable = job->job && one_in(rng, 4);
    }
}

static void add_changes(Cluster *cluster, Rng *rng)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        Workload *workload = &cluster->workloads[w];
        if (slot_pending(cluster->at[w]) || workload->pinned || workload->job || !one_in(rng, 4) ||
            cluster_mig_is_off(cluster, cluster->at[w].gpu))
            continue;
        if (one_in(rng, 2))
            workload->retire = true;
        else
            cluster_resize(cluster, w,
                           cluster->workloads[rng_below(rng, cluster->workload_count)].need);
    }
}

static bool may_pair(const Cluster *cluster, int a, int b)
{
    const Slot *at = cluster->at;
    if (cluster->workloads[b].group != NO_LABEL ||
        cluster->workloads[a].retire != cluster->workloads[b].retire || at[a].mark != at[b].mark)
        return false;
    return slot_pending(at[a]) || slot_pending(at[b])
               ? slot_equal(at[a], at[b])
               : cluster->gpus[at[a].gpu].node == cluster->gpus[at[b].gpu].node;
}

static void add_groups(Cluster *cluster, Rng *rng)
{
    for (int a = 0; a < cluster->workload_count; a++) {
        Workload *first = &cluster->workloads[a];
        int b = first->group == NO_LABEL && one_in(rng, 3) ? a + 1 : cluster->workload_count;
        while (b < cluster->workload_count && !may_pair(cluster, a, b))
            b++;
        if (b == cluster->workload_count)
            continue;
        const Workload own = cluster->workloads[b];
        first->group = add_label(cluster, "g", a);
        first->same_gpu = cluster->at[a].gpu == cluster->at[b].gpu && one_in(rng, 2);
        Workload *second = &cluster->workloads[b];
        *second = *first;
        second->name = own.name;
        second->need = own.need;
        second->old_need = own.old_need;
    }
    cluster_gather_groups(cluster);
}

static void add_static_nodes(Cluster *cluster, Rng *rng)
{
    for (int n = 0; n < cluster->node_count; n++) {
        if (!one_in(rng, 3))
            cluster_set_manager(cluster, n, MANAGER_GPU_OPERATOR);
    }
    Board board = board_new(cluster, cluster->at);
    for (int g = 0; g < cluster->gpu_count; g++) {
        const GpuModel *model = cluster_model(cluster, g);
        Occupancy *taken = &board.gpus[g].occupancy;
        for (int tries = 0;
             cluster_gpu_is_static(cluster, g) && !cluster_mig_is_off(cluster, g) && tries < 6;
             tries++) {
            const Profile *profile = &model->profiles[rng_below(rng, model->profile_count)];
            const int start = profile->starts[rng_below(rng, profile->start_count)];
            if (rules_check(model, taken, profile, start, NULL) != REFUSAL_NONE)
                continue;
            occupancy_add(taken, model, profile, start);
            cluster_add_instance(cluster, profile, slot_at(g, start));
        }
    }
    board_free(&board);
}

static int so_many(Cluster *cluster, const char *name, int count)
{
    return registry_add_amounts(cluster->registry,
                                &(Amount){.name = registry_add_label(cluster->registry, name),
                                          .quantity = count * QUANTITY_ONE},
                                1);
}

/* The limits are close to what is in use, and now and then below it. */
static void add_resources(Cluster *cluster, Rng *rng)
{
    AUTO_FREE int *used = alloc_array(cluster->node_count, sizeof *used);
    int charged = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        Workload *own = &cluster->workloads[w];
        const int cpu = rng_below(rng, 4);
        own->requests = cpu ? so_many(cluster, "cpu", cpu) : NO_AMOUNTS;
        own->has_quotas = one_in(rng, 2) && quota_set_add(&own->quotas, 0);
        own->quota_paid = own->has_quotas && slot_pending(cluster->at[w]) && one_in(rng, 2);
        charged += own->has_quotas && (own->quota_paid || !slot_pending(cluster->at[w])) ? cpu : 0;
        if (!slot_pending(cluster->at[w]))
            used[cluster->gpus[cluster->at[w].gpu].node] += cpu;
    }
    for (int n = 0; n < cluster->node_count; n++) {
        if (!one_in(rng, 5))
            cluster->nodes[n].resources =
                so_many(cluster, "cpu", max_int(used[n] + rng_below(rng, 8) - 1, 0));
    }
    int limits = so_many(cluster, "cpu", charged + rng_below(rng, 7));
    if (one_in(rng, 3))
        limits = amounts_with(cluster->registry, limits,
                              (Amount){.name = registry_add_label(
                                           cluster->registry, cluster_need(cluster, 0)->profile),
                                       .quantity = rng_below(rng, 4) * QUANTITY_ONE});
    cluster_add_quota(cluster, "team", limits);
}

static void add_whole_gpus(Cluster *cluster, Rng *rng)
{
    const int need = registry_add_need(cluster->registry, &(Need){.profile = PROFILE_WHOLE});
    AUTO_FREE bool *busy = alloc_array(cluster->gpu_count, sizeof *busy);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]))
            busy[cluster->at[w].gpu] = true;
    }
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (busy[g] || one_in(rng, 3) || !cluster_set_mode(cluster, g, MODE_WHOLE) ||
            one_in(rng, 3))
            continue;
        char name[32];
        snprintf(name, sizeof name, "whole%d", g);
        cluster_keep_card(cluster,
                          cluster_add_workload(cluster, name, need,
                                               one_in(rng, 3) ? SLOT_PENDING : slot_at(g, 0)));
    }
}

void random_rules_add(Cluster *cluster, unsigned rules, uint64_t seed)
{
    Rng rng = {seed * 7919};
    if (rules & RULES_WHOLE)
        add_whole_gpus(cluster, &rng);
    if (rules & RULES_RESOURCES && cluster->workload_count)
        add_resources(cluster, &rng);
    if (rules & RULES_SERVICES)
        add_services(cluster, &rng);
    if (rules & RULES_JOBS)
        add_jobs(cluster, &rng);
    if (rules & RULES_STATIC)
        add_static_nodes(cluster, &rng);
    if (rules & RULES_CHANGES)
        add_changes(cluster, &rng);
    if (rules & RULES_GROUPS)
        add_groups(cluster, &rng);
}
