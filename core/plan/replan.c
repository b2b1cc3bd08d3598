#include "core/plan/replan.h"

#include <stdlib.h>

#include "core/model/area.h"

/* Each is a whole solve, so a large fleet gets fewer. */
enum { FEWEST_REPLANS = 5, GPUS_TIMES_REPLANS = 1000 };

Replans *replans_new(const Cluster *cluster, const Plan *plan, Work work)
{
    Replans *replans = alloc_array(1, sizeof *replans);
    replans->cluster = cluster;
    replans->plan = plan;
    replans->work = work;
    replans->most = max_int(
        FEWEST_REPLANS, min_int(MAX_REPLANS, GPUS_TIMES_REPLANS / max_int(1, cluster->gpu_count)));
    return replans;
}

void replans_free(Replans *replans)
{
    for (int i = 0; i < replans->count; i++)
        plan_free(&replans->plans[i]);
    free(replans);
}

Change replans_change(const Replans *replans)
{
    return (Change){replans->plan->options.goal, replans->plan->options.limits, false, NO_GPU,
                    NO_NODE};
}

static bool same_spare(const Cluster *cluster, int a, int b)
{
    if (a == NO_GPU || b == NO_GPU)
        return a == b;
    const Node *left = cluster_node_of(cluster, a);
    const Node *right = cluster_node_of(cluster, b);
    return cluster->gpus[a].model == cluster->gpus[b].model &&
           left->gpu_count == right->gpu_count && left->zone == right->zone &&
           left->pool == right->pool && left->resources == right->resources;
}

static bool same_change(const Cluster *cluster, const Change *a, const Change *b)
{
    bool same = a->goal == b->goal && a->all_end == b->all_end && a->drain == b->drain &&
                same_spare(cluster, a->spare_gpu, b->spare_gpu);
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
        same &= limit_get(&a->limits, limit) == limit_get(&b->limits, limit);
    return same;
}

/* It needs no maintenance itself. */
static void add_spare(Cluster *cluster, int like_gpu)
{
    bool marked = false;
    for (int n = 0; n < cluster->node_count; n++)
        marked |= cluster->nodes[n].maintain;
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].maintain |= !marked;
    const Node like = *cluster_node_of(cluster, like_gpu);
    const int spare = cluster_add_node(cluster, "spare node");
    cluster->nodes[spare].zone = like.zone;
    cluster->nodes[spare].pool = like.pool;
    cluster->nodes[spare].resources = like.resources;
    for (int i = 0; i < like.gpu_count; i++)
        cluster_add_gpu(cluster, cluster->gpus[like_gpu].model);
}

/* The caller frees it. */
static Cluster *changed_cluster(const Replans *replans, const Change *change)
{
    Cluster *copy = cluster_copy(replans->cluster);
    for (int offer = 0; offer < MAX_NODE_OFFERS; offer++) {
        for (int i = 0; i < replans->plan->bought[offer]; i++)
            cluster_remove_node(copy, copy->node_count - 1);
    }
    for (int w = 0; change->all_end && w < copy->workload_count; w++) {
        Workload *job = &copy->workloads[w];
        if (job->job && !job->has_end && !slot_pending(copy->at[w])) {
            job->has_end = true;
            job->ends_in = change->limits.wait;
        }
    }
    if (change->drain != NO_NODE)
        area_drain(copy, (Area){AREA_NODE, change->drain});
    if (change->spare_gpu != NO_GPU)
        add_spare(copy, change->spare_gpu);
    return copy;
}

const Plan *replans_get(Replans *replans, const Change *change)
{
    int i = 0;
    while (i < replans->count && !same_change(replans->cluster, &replans->changes[i], change))
        i++;
    if (i == replans->count) {
        if (i == replans->most || work_is_spent(replans->work))
            return NULL;
        replans->changes[replans->count++] = *change;
        PlanOptions options = replans->plan->options;
        options.limits = change->limits;
        options.goal = change->goal;
        options = plan_options_within(&options, work_share(replans->work, 0.5));
        options.method = METHOD_EXACT;
        AUTO_CLUSTER Cluster *cluster = changed_cluster(replans, change);
        Error ignored;
        plan_make(cluster, &options, &replans->plans[i], &ignored);
        work_add(replans->work, replans->plans[i].work_done);
    }
    return replans->plans[i].at ? &replans->plans[i] : NULL;
}
