/* Plans with nodes on offer: it adds enough of them to the cluster, and keeps those that get used.
 */

#include <math.h>
#include <stdlib.h>

#include "core/plan/search.h"
#include "core/problem/replay.h"

/* Of the work: the first offers are nearly always enough. */
static const double FIRST_ROUND_SHARE = 0.85;

typedef struct {
    const Cluster *cluster;
    const PlanOptions *options;
    int counts[MAX_NODE_OFFERS]; /* on offer in this round */
    Cluster *offered;            /* with those */
} Purchase;

/* The instances that want another slot. */
static int count_demand(const Cluster *cluster)
{
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        count += slot_waiting(at) || at.mark == MARK_OLD_SIZE ||
                 (!slot_pending(at) && cluster->gpus[at.gpu].drained);
    }
    return count;
}

/* Fills in plan->bought, and numbers the GPUs as they are once the unused nodes are left out. The
 * caller frees that. */
static int *count_bought(const Purchase *search, Plan *plan)
{
    const Cluster *offered = search->offered;
    AUTO_FREE bool *used = alloc_array(offered->node_count, sizeof *used);
    int *index = alloc_array(offered->gpu_count, sizeof *index);
    for (int s = 0; s < plan->schedule.count; s++) {
        if (!slot_pending(plan->schedule.steps[s].to))
            used[offered->gpus[plan->schedule.steps[s].to.gpu].node] = true;
    }
    int gpus = 0;
    for (; gpus < search->cluster->gpu_count; gpus++)
        index[gpus] = gpus;
    const Node *node = &offered->nodes[search->cluster->node_count];
    for (int o = 0; o < search->options->buy.count; o++) {
        plan->bought[o] = 0;
        for (int i = 0; i < search->counts[o]; i++, node++) {
            plan->bought[o] += used[node - offered->nodes];
            for (int g = 0; used[node - offered->nodes] && g < node->gpu_count; g++)
                index[node->first_gpu + g] = gpus++;
        }
    }
    return index;
}

/* Puts more nodes on offer wherever a better plan could need them. False if none could. */
static bool offer_more(Purchase *search, const Plan *plan)
{
    const NodeOffers *buy = &search->options->buy;
    const bool unmet = plan_falls_short(plan);
    const double budget = plan->cost.purchase_cost;
    bool more = false;
    for (int o = 0; o < buy->count; o++) {
        const NodeOffer *offer = &buy->offers[o];
        const int most =
            min_int(search->cluster->workload_count,
                    (CLUSTER_MAX_GPUS - search->cluster->gpu_count) / buy->count / offer->gpus);
        const double affordable = offer->cost > 0 ? floor(budget / offer->cost) : most;
        const int wanted = (int)fmin(most, fmax(affordable, unmet ? 2.0 * plan->bought[o] : 0));
        more |= wanted > search->counts[o];
        search->counts[o] = max_int(search->counts[o], wanted);
    }
    return more;
}

static void renumber(Slot *slot, const int *index)
{
    if (!slot_pending(*slot))
        slot->gpu = index[slot->gpu];
}

/* Makes it a plan for the cluster with only the nodes that it buys. */
static bool keep_bought(const Purchase *search, const int *index, Plan *plan, Error *error)
{
    for (int s = 0; s < plan->schedule.count; s++) {
        renumber(&plan->schedule.steps[s].from, index);
        renumber(&plan->schedule.steps[s].to, index);
    }
    AUTO_CLUSTER Cluster *cluster = cluster_copy(search->cluster);
    plan_add_purchase(plan, cluster);
    free(plan->at);
    plan->at = replay_all(cluster, &plan->schedule, error);
    plan->before = metrics_measure(search->cluster, search->cluster->at);
    if (plan->at)
        plan->after = metrics_measure(cluster, plan->at);
    return plan->at != NULL;
}

/* Plans with the nodes that are on offer now. Then puts more on offer if those could be needed. */
static bool plan_round(Purchase *search, Work work, Plan *plan, Findings *findings, Error *error)
{
    const PlanOptions *options = search->options;
    search->offered = cluster_copy(search->cluster);
    purchase_add_nodes(search->offered, &options->buy, search->counts);
    AUTO(problem_free)
    Problem problem = problem_new(search->offered, options->goal, &options->limits);
    bool solved = search_plan(&problem, options, work, plan, findings, error);
    if (solved) {
        AUTO_FREE int *index = count_bought(search, plan);
        findings->more_to_buy = offer_more(search, plan);
        solved = keep_bought(search, index, plan, error);
    }
    cluster_free(search->offered);
    return solved;
}

bool purchase_search(const Problem *problem, const PlanOptions *options, Work work, Plan *plan,
                     Findings *findings, Error *error)
{
    Purchase search = {problem->cluster, options, .offered = NULL};
    for (int o = 0; o < options->buy.count; o++)
        search.counts[o] = count_demand(problem->cluster) / options->buy.offers[o].gpus + 2;
    bool solved = plan_round(&search, work_share(work, FIRST_ROUND_SHARE), plan, findings, error);
    while (solved && findings->more_to_buy && !work_is_spent(work)) {
        AUTO(plan_free) Plan other = {0};
        solved = plan_round(&search, work, &other, findings, error);
        if (solved && objective_compare(&plan->objective, &other.score, &plan->score) <= 0) {
            const Plan beaten = *plan;
            *plan = other;
            other = beaten;
        }
    }
    if (solved)
        findings->cut_short |= findings->more_to_buy;
    else
        plan_free(plan);
    return solved;
}
