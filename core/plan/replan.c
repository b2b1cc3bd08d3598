#include "core/plan/replan.h"

#include <stdlib.h>

#include "core/model/board.h"

/* Each is a whole solve, so a large fleet gets fewer. */
enum { FEWEST_REPLANS = 5, GPUS_TIMES_REPLANS = 1000 };

Replans *replans_new(const Cluster *cluster, const Plan *plan, Work work)
{
    Replans *replans = alloc_array(1, sizeof *replans);
    replans->cluster = cluster;
    replans->plan = plan;
    replans->work = work;
    replans->room_for = NO_WORKLOAD;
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

static bool is_held_back(const Replans *replans, int workload)
{
    const Cluster *cluster = replans->cluster;
    const Slot at = cluster->at[workload];
    if (!goal_may_touch(replans->plan->options.goal, cluster, workload) ||
        !slot_equal(at, replans->plan->at[workload]))
        return false;
    if (slot_pending(at))
        return !cluster->workloads[workload].quota_paid &&
               (replans->room_for == NO_WORKLOAD ||
                cluster_members(cluster, workload).first ==
                    cluster_members(cluster, replans->room_for).first);
    const Service *service = cluster_service(cluster, workload);
    return !cluster->workloads[workload].job && !(service && service->max_surge == 0);
}

int replans_raises(const Replans *replans, Raise **raises)
{
    const Cluster *cluster = replans->cluster;
    AUTO(board_free) Board board = board_new(cluster, replans->plan->at);
    AUTO(counters_free) Counters index = {0};
    Charge charges[MAX_CHARGES];
    int count = 0;
    int capacity = 0;
    *raises = alloc_reserve(NULL, &capacity, 1, sizeof **raises);
    for (int w = 0; cluster->quota_count && w < cluster->workload_count; w++) {
        const Members members = cluster_members(cluster, w);
        for (int i = is_held_back(replans, w)
                         ? caps_quota_charges(cluster, w, SLOT_PENDING, charges)
                         : 0;
             i-- > 0;) {
            Raise raise = {charges[i], w};
            raise.charge.amount = board_cap_sum(&board, &charges[i]) - charges[i].limit;
            for (int m = members.first; m < members.end; m++)
                raise.charge.amount +=
                    caps_charge_to(cluster, m, SLOT_PENDING, charge_key(&charges[i])).amount;
            if (raise.charge.amount <= 0)
                continue;
            long long *at = counters_at(&index, charge_key(&charges[i]));
            if (!*at) {
                ARRAY_PUSH(*raises, count, capacity, raise);
                *at = count;
            }
            Raise *known = &(*raises)[*at - 1];
            const bool must_leave =
                !slot_pending(cluster->at[w]) && cluster->gpus[cluster->at[w].gpu].drained;
            known->workload = must_leave ? w : known->workload;
            if (raise.charge.amount > known->charge.amount)
                known->charge = raise.charge;
        }
    }
    return count;
}

Change replans_change(const Replans *replans)
{
    return (Change){replans->plan->options.goal, replans->plan->options.limits, false, NO_GPU,
                    false};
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
    bool same = a->goal == b->goal && a->all_end == b->all_end && a->one_more == b->one_more &&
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
    AUTO_FREE Raise *raises = NULL;
    for (int i = change->one_more ? replans_raises(replans, &raises) : 0; i-- > 0;) {
        const Charge *lack = &raises[i].charge;
        int *limits = &copy->quotas[lack->domain].limits;
        *limits = amounts_with(copy->registry, *limits,
                               (Amount){lack->owner, .quantity = lack->limit + lack->amount});
    }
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
        if (replans->room_for == NO_WORKLOAD)
            plan_make(cluster, &options, &replans->plans[i], &ignored);
        else
            plan_room_for(cluster, replans->room_for, &options, &replans->plans[i], &ignored);
        work_add(replans->work, replans->plans[i].work_done);
    }
    return replans->plans[i].at ? &replans->plans[i] : NULL;
}
