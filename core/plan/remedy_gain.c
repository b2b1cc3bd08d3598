#include "core/plan/remedy_gain.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"

enum { MOST_NODES_TRIED = 3 };

void remedy_gain_node(Finder *finder)
{
    const Cluster *cluster = finder->cluster;
    const Metrics *after = &finder->plan->after;
    int *last_job = finder_last_jobs(finder);
    Keyed *nodes = alloc_array(cluster->node_count, sizeof *nodes);
    int count = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        if (last_job[n] != NO_WORKLOAD)
            nodes[count++] = (Keyed){job_end(cluster, last_job[n]), n};
    }
    sort_keyed(nodes, count);
    for (int i = 0; i < min_int(count, MOST_NODES_TRIED); i++) {
        Remedy remedy = remedy_for(AIM_FREE, nodes[i].index);
        Change change = replans_change(finder->replans);
        change.drain = remedy.node;
        change.all_end = isinf(nodes[i].key);
        change.limits.wait =
            fmax(change.limits.wait, change.all_end ? finder_last_end(finder) : nodes[i].key);
        const Plan *plan = replans_get(finder->replans, &change);
        if (!plan || !remedy_is_reached(cluster, plan, &remedy) ||
            plan->after.pending_size > after->pending_size ||
            plan->after.node_cost > after->node_cost - 1e-6)
            continue;
        remedy_blame_job(cluster, last_job[remedy.node], &remedy);
        remedy.checked = !change.all_end;
        remedy.fix = remedy.checked ? FIX_WAIT : FIX_NONE;
        remedy.seconds = remedy.checked ? change.limits.wait : 0;
        remedies_add(&finder->found, &remedy);
        break;
    }
    free(nodes);
    free(last_job);
}

static bool gains(const Plan *plan, const Plan *over, Aim aim)
{
    const Term term = aim == AIM_PLACE ? TERM_PENDING : TERM_GPUS;
    return plan->cost.waits && plan->score.of[term] < over->score.of[term];
}

/* Names something that `better` achieves and `over` does not, by choice where its last job was. */
static void add_gain(Finder *finder, const Plan *better, const Plan *over, Aim aim)
{
    const Cluster *cluster = finder->cluster;
    const int job = job_last_awaited(cluster, better);
    bool *used = alloc_array(cluster->gpu_count, sizeof *used);
    for (int w = 0; aim == AIM_FREE_GPU && w < cluster->workload_count; w++) {
        if (!slot_pending(better->at[w]))
            used[better->at[w].gpu] = true;
    }
    Remedy remedy = remedy_for(aim, NO_NODE);
    int *chosen = aim == AIM_PLACE ? &remedy.workload : &remedy.gpu;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot now = finder->plan->at[w];
        const int gpu = aim == AIM_PLACE ? better->at[w].gpu : now.gpu;
        const bool gained =
            gpu != NO_GPU &&
            (aim == AIM_PLACE ? slot_waiting(now) && slot_waiting(over->at[w]) : !used[gpu]);
        if (gained && (*chosen < 0 || gpu == cluster->at[job].gpu))
            *chosen = aim == AIM_PLACE ? w : gpu;
    }
    free(used);
    if (*chosen < 0)
        return;
    remedy.node = aim == AIM_PLACE ? NO_NODE : cluster->gpus[remedy.gpu].node;
    remedy_blame_job(cluster, job, &remedy);
    if (remedy.obstacle == OBSTACLE_JOB)
        finder_try_wait(finder, better->options.limits.wait, &remedy);
    remedies_add(&finder->found, &remedy);
}

/* Bisects the jobs' ends for the shortest wait that gains, as far as more plans may be made. */
static const Plan *shortest_gain(Finder *finder, const Plan *longest, Aim aim)
{
    const double *ends = finder->ends.seconds;
    const Plan *best = longest;
    int low = 0;
    int high = finder->ends.count - 1;
    for (;;) {
        while (low <= high && ends[high] >= best->cost.waited_seconds)
            high--;
        if (low > high || finder->replans->count + 1 >= finder->replans->most)
            break;
        const int middle = (low + high) / 2;
        const Plan *plan = finder_plan_with(finder, LIMIT_WAIT, ends[middle]);
        if (plan && gains(plan, finder->plan, aim))
            best = plan;
        else
            low = middle + 1;
    }
    /* The last plan is kept for the wait that the best one really takes. */
    const Plan *exact = finder_plan_with(finder, LIMIT_WAIT, best->cost.waited_seconds);
    return exact && gains(exact, finder->plan, aim) ? exact : best;
}

void remedy_gain_by_waiting(Finder *finder, Aim aim, bool endless)
{
    const Plan *longest = finder->ends.count
                              ? finder_plan_with(finder, LIMIT_WAIT, finder_last_end(finder))
                              : finder->plan;
    if (!longest)
        return;
    if (gains(longest, finder->plan, aim)) {
        add_gain(finder, shortest_gain(finder, longest, aim), finder->plan, aim);
        return;
    }
    Change change = {longest->options.goal, longest->options.limits, true, NO_GPU, NO_NODE};
    change.limits.wait++;
    const Plan *ended = endless ? replans_get(finder->replans, &change) : NULL;
    if (ended && gains(ended, longest, aim) && gains(ended, finder->plan, aim) &&
        isinf(job_end(finder->cluster, job_last_awaited(finder->cluster, ended))))
        add_gain(finder, ended, longest, aim);
}
