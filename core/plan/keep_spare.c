#include "core/plan/keep_spare.h"

#include <math.h>

#include "core/plan/best_plan.h"
#include "core/plan/survive.h"
#include "core/plan/verdict.h"

enum { NODES_COMPARED = 12 };
/* Of the work that is left. */
static const double FIRST_PLAN_SHARE = 0.4;
static const double CHECK_SHARE = 0.1;
static const double REPLAN_SHARE = 0.4;

/* Release it with watch_free. */
typedef struct {
    const Cluster *cluster;
    Level level;
    Work work;
    bool *doomed; /* by area: its failure leaves something pending today. NULL until needed. */
} Watch;

static void watch_free(Watch *watch)
{
    free(watch->doomed);
}

/* With a share of 0, only what fits as things stand counts. NULL if there are no such areas. */
static Survival *try_failures(const Watch *watch, const Cluster *cluster, double share)
{
    const PlanOptions defaults = plan_options(GOAL_MAKE_ROOM);
    const PlanOptions options = plan_options_within(&defaults, work_share(watch->work, share));
    Survival *survival =
        survive_make(cluster, watch->level, &options, (SurviveProgress){0}, &(Error){0});
    work_add(watch->work, survival ? survival->work_done : 0);
    return survival;
}

/* One that is only not known to be survived today is watched like the others. */
static bool is_doomed(Watch *watch, Area area)
{
    const Cluster *cluster = watch->cluster;
    if (!watch->doomed) {
        watch->doomed = alloc_array(
            (size_t)cluster->node_count + cluster->registry->label_count + 1, sizeof(bool));
        AUTO_FREE Survival *today = try_failures(watch, cluster, 2 * CHECK_SHARE);
        for (int i = 0; today && i < today->count; i++)
            watch->doomed[today->failures[i].area.index] = today->failures[i].surely_short;
    }
    return area.kind == AREA_NODE && area.index >= cluster->node_count ? false
                                                                       : watch->doomed[area.index];
}

static SurvivalLoss find_losses(Watch *watch, const Cluster *after, double share)
{
    AUTO_FREE Survival *survival = try_failures(watch, after, share);
    SurvivalLoss loss = {.proved = true};
    for (int i = 0; survival && i < survival->count; i++) {
        const Failure *failure = &survival->failures[i];
        if (failure->recovery != RECOVERY_SHORT || is_doomed(watch, failure->area))
            continue;
        if (loss.count < COUNT_OF(loss.areas))
            loss.areas[loss.count] = failure->area;
        loss.count++;
        loss.proved &= failure->surely_short;
        loss.pending_size += failure->pending_size;
        loss.most_pending = max_int(loss.most_pending, failure->pending_size);
    }
    return loss;
}

/* The caller frees it. */
static Cluster *cluster_after(const Cluster *cluster, const Plan *plan)
{
    Cluster *after = plan_without_freed(plan, cluster);
    after = after ? after : cluster_copy(cluster);
    plan_apply(plan, after);
    return after;
}

SurvivalLoss spare_find_losses(const Cluster *cluster, const Plan *plan, Level level, Work work)
{
    AUTO(watch_free) Watch watch = {cluster, level, work, NULL};
    AUTO_CLUSTER Cluster *after = cluster_after(cluster, plan);
    return find_losses(&watch, after, 0.5);
}

/* Gives a freed node back its state of today, or takes it away again. */
static void set_kept(const Cluster *cluster, Cluster *after, int node, bool kept)
{
    const Node *own = &cluster->nodes[node];
    for (int gpu = own->first_gpu; gpu < own->first_gpu + own->gpu_count; gpu++)
        after->gpus[gpu].cordoned = !kept || cluster->gpus[gpu].cordoned;
}

/* The freed node that mends most for its cost, of some that begin after *next; or NO_NODE. */
static int choose_spare(Watch *watch, Cluster *after, const bool *freed, int *next)
{
    const Cluster *cluster = watch->cluster;
    const int before = find_losses(watch, after, 0).pending_size;
    int best = NO_NODE;
    double most = -INFINITY;
    for (int seen = 0, tried = 0; seen < cluster->node_count && tried < NODES_COMPARED; seen++) {
        const int node = *next = (*next + 1) % cluster->node_count;
        if (!freed[node])
            continue;
        set_kept(cluster, after, node, true);
        const double gain = (1e-3 + before - find_losses(watch, after, 0).pending_size) /
                            fmax(1e-9, cluster_node_cost(&cluster->nodes[node]));
        set_kept(cluster, after, node, false);
        best = gain > most ? node : best;
        most = fmax(most, gain);
        tried += work_is_spent(watch->work) ? NODES_COMPARED : 1;
    }
    return best;
}

/* Takes nodes out of `freed` until they would mend every loss if they stood empty. Returns their
 * number. Where a failure lacks many nodes' worth, it keeps several at a time. */
static int keep_nodes(Watch *watch, const Plan *plan, bool *freed)
{
    const Cluster *cluster = watch->cluster;
    AUTO_CLUSTER Cluster *after = cluster_after(cluster, plan);
    int kept = 0;
    for (int next = 0;;) {
        const SurvivalLoss loss = find_losses(watch, after, CHECK_SHARE);
        int node = loss.count ? choose_spare(watch, after, freed, &next) : NO_NODE;
        if (node == NO_NODE)
            return kept;
        int slices = work_is_spent(watch->work)
                         ? max_int(loss.most_pending, kept * MODEL_MAX_SLICES)
                         : loss.most_pending / 2;
        for (const int first = kept; node < cluster->node_count; node++) {
            const Node *own = &cluster->nodes[node];
            const int size = own->gpu_count * cluster_model(cluster, own->first_gpu)->memory;
            if (!freed[node] || (kept > first && slices < size))
                continue;
            set_kept(cluster, after, node, true);
            freed[node] = false;
            slices -= size;
            kept++;
        }
    }
}

/* Empties just these nodes, moving least. The plan is for the cluster as it is. */
static bool plan_freeing(const Watch *watch, const PlanOptions *options, const bool *freed,
                         Plan *plan, Error *error)
{
    AUTO_CLUSTER Cluster *drained = cluster_copy(watch->cluster);
    for (int gpu = 0; gpu < drained->gpu_count; gpu++)
        drained->gpus[gpu].drained |= freed[drained->gpus[gpu].node];
    PlanOptions own = plan_options_within(options, work_share(watch->work, REPLAN_SHARE));
    own.goal = GOAL_MAKE_ROOM;
    AUTO(plan_free) Plan emptying = {0};
    if (!plan_solve(drained, &own, &emptying, error))
        return false;
    work_add(watch->work, emptying.work_done);
    AUTO(problem_free)
    Problem problem = problem_new(watch->cluster, options->goal, &options->limits);
    BestPlan best = best_new(&problem, options);
    const bool offered = best_offer(&best, &emptying.schedule, watch->work, error);
    plan_free(plan);
    *plan = best.plan;
    return offered;
}

bool spare_plan(const Cluster *cluster, const PlanOptions *options, Plan *plan, Error *error)
{
    WorkMeter meter;
    AUTO(watch_free)
    Watch watch = {cluster, options->limits.survive, plan_begin_work(options, &meter), NULL};
    const PlanOptions first =
        plan_options_within(options, work_share(watch.work, FIRST_PLAN_SHARE));
    if (!survive_check_level(cluster, watch.level, error) ||
        !plan_solve(cluster, &first, plan, error))
        return false;
    work_add(watch.work, plan->work_done);
    const Findings findings = {.has_bound = plan->has_bound || plan->status == STATUS_OPTIMAL,
                               .bound = plan->bound,
                               .shortfall = SHORTFALL_SPARE};
    /* Each turn frees fewer nodes than the last. */
    AUTO_FREE bool *allowed = plan_nodes_freed(plan, cluster);
    while (keep_nodes(&watch, plan, allowed)) {
        if (!plan_freeing(&watch, options, allowed, plan, error)) {
            plan_free(plan);
            return false;
        }
        plan_verdict(&findings, plan);
    }
    plan->options = *options;
    plan->options.deadline = 0;
    plan->work_done = meter.done;
    return true;
}
