#include "core/plan/remedy.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"
#include "core/place/best_fit.h"
#include "core/plan/remedy_gain.h"

/* Names what cannot leave, the hardest to cure first. False if all of it could. */
static bool find_fixed(const Finder *finder, Remedy *remedy)
{
    const Cluster *cluster = finder->cluster;
    const Problem *problem = &finder->problem;
    int job = NO_WORKLOAD;
    int pinned = NO_WORKLOAD;
    int no_surge = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        if (!remedy_must_leave(cluster, remedy, finder->plan->at[w]) ||
            problem_may_end(problem, w) ||
            (!own->pinned &&
             (own->retire || problem_may_move(problem, w) || problem_may_stop(problem, w))))
            continue;
        if (own->job && (job == NO_WORKLOAD || job_end(cluster, w) > job_end(cluster, job)))
            job = w;
        else if (!own->job && own->pinned)
            pinned = w;
        else if (!own->job && board_may_move(cluster, w).kind == REFUSAL_NONE)
            no_surge = w;
    }
    const bool jobs_only = remedy->aim == AIM_DRAIN;
    if (job != NO_WORKLOAD &&
        (jobs_only || pinned == NO_WORKLOAD || isinf(job_end(cluster, job)))) {
        remedy_blame_job(cluster, job, remedy);
    } else if (!jobs_only) {
        remedy->blocker = pinned == NO_WORKLOAD ? no_surge : pinned;
        remedy->obstacle = pinned == NO_WORKLOAD ? OBSTACLE_NO_SURGE : OBSTACLE_PINNED;
    }
    return remedy->blocker != NO_WORKLOAD;
}

static void cure_fixed(Finder *finder, Remedy *remedy)
{
    const Workload *blocker = &finder->cluster->workloads[remedy->blocker];
    if (remedy->obstacle == OBSTACLE_PINNED) {
        remedy->fix = FIX_UNPIN;
    } else if (remedy->obstacle != OBSTACLE_JOB) {
        if (!blocker->job || blocker->restartable)
            finder_try_downtime(finder, remedy);
    } else if (blocker->ends_in <= finder->plan->options.limits.wait) {
        remedy_blame_limit(LIMIT_WINDOW, false, remedy);
    } else if (!finder_try_wait(finder, blocker->ends_in, remedy) &&
               (remedy->aim == AIM_ROLL || !finder_try_any_wait(finder, remedy))) {
        remedy->fix = FIX_WAIT;
        remedy->seconds = blocker->ends_in;
    }
    remedies_add(&finder->found, remedy);
}

/* The largest workload on the node that fits nowhere else once the larger ones have left; if they
 * all do, the largest. NO_WORKLOAD if the node is empty. */
static int find_homeless(const Finder *finder, const Remedy *remedy)
{
    Cluster *after = cluster_copy(finder->cluster);
    plan_apply(finder->plan, after);
    BestFit fit = best_fit_new(after, NULL);
    const Node *node = &after->nodes[remedy->node];
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++)
        best_fit_assign(&fit, gpu, FIT_CLOSED);
    Slot *slots = alloc_array(after->workload_count, sizeof *slots);
    int named = NO_WORKLOAD;
    bool fits = true;
    for (int size = MODEL_MAX_SLICES; fits && size > 0; size--) {
        for (int w = 0; fits && w < after->workload_count; w++) {
            if (!remedy_must_leave(after, remedy, after->at[w]) || !cluster_leads(after, w) ||
                cluster_profile_at(after, w, after->at[w])->memory != size ||
                problem_may_end(&finder->problem, w))
                continue;
            const Members members = cluster_members(after, w);
            fits = best_fit_find(&fit, members, (FitSearch){.choices = 1}, &slots[w]);
            for (int m = members.first; fits && m < members.end; m++)
                best_fit_add(&fit, m, slots[m]);
            named = !fits || named == NO_WORKLOAD ? w : named;
        }
    }
    free(slots);
    best_fit_free(&fit);
    cluster_free(after);
    return named;
}

static void explain_left_out(Finder *finder, int node)
{
    const Limits *limits = &finder->plan->options.limits;
    Remedy remedy = remedy_for(AIM_ROLL, node);
    if (find_fixed(finder, &remedy)) {
        cure_fixed(finder, &remedy);
        return;
    }
    if (limits->window != NO_LIMIT && limits->window < limits->timing.maintain_seconds)
        remedy_blame_limit(LIMIT_WINDOW, false, &remedy);
    if (remedy.fix == FIX_LIMIT || finder_try_limits(finder, &remedy)) {
        remedies_add(&finder->found, &remedy);
        return;
    }
    remedy.obstacle = OBSTACLE_NO_ROOM;
    remedy.blocker = find_homeless(finder, &remedy);
    if (remedy.blocker == NO_WORKLOAD)
        return;
    bool (*const tries[])(Finder *, Remedy *) = {finder_try_spare, finder_try_downtime,
                                                 finder_try_any_wait};
    const int before = finder->found.count;
    for (int i = 0; i < COUNT_OF(tries); i++) {
        Remedy fixed = remedy;
        if (tries[i](finder, &fixed))
            remedies_add(&finder->found, &fixed);
    }
    if (finder->found.count == before)
        remedies_add(&finder->found, &remedy);
}

static void explain_roll(Finder *finder)
{
    const Cluster *cluster = finder->cluster;
    const Schedule *schedule = &finder->plan->schedule;
    const bool all = problem_nodes_to_maintain(&finder->problem) == cluster->node_count;
    bool *done = alloc_array(cluster->node_count, sizeof *done);
    for (int s = 0; s < schedule->count; s++) {
        if (schedule->steps[s].action == ACTION_MAINTAIN)
            done[schedule->steps[s].node] = true;
    }
    /* The longest wait comes first, as it is enough for the other nodes too. */
    int *last_job = finder_last_jobs(finder);
    Keyed *nodes = alloc_array(cluster->node_count, sizeof *nodes);
    for (int n = 0; n < cluster->node_count; n++)
        nodes[n] = (Keyed){last_job[n] == NO_WORKLOAD ? 0 : -job_end(cluster, last_job[n]), n};
    sort_keyed(nodes, cluster->node_count);
    free(last_job);
    for (int i = 0; i < cluster->node_count; i++) {
        const int n = nodes[i].index;
        if (done[n] || !(all || cluster->nodes[n].maintain))
            continue;
        if (finder->found.count < MAX_REMEDIES)
            explain_left_out(finder, n);
        else
            finder->found.more++;
    }
    free(nodes);
    free(done);
}

static void explain_drains(Finder *finder)
{
    enum { STRANDS_NOTHING, STRANDS_SERVER, STRANDS_JOB };
    const Cluster *cluster = finder->cluster;
    int *strands = alloc_array(cluster->node_count, sizeof *strands);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = finder->plan->at[w];
        if (slot_pending(at) || !cluster->gpus[at.gpu].drained)
            continue;
        int *own = &strands[cluster->gpus[at.gpu].node];
        *own = max_int(*own, cluster->workloads[w].job ? STRANDS_JOB : STRANDS_SERVER);
    }
    for (int n = 0; n < cluster->node_count; n++) {
        Remedy remedy = remedy_for(AIM_DRAIN, n);
        if (finder->found.count == MAX_REMEDIES)
            finder->found.more += strands[n] == STRANDS_JOB;
        else if (strands[n] == STRANDS_JOB && find_fixed(finder, &remedy))
            cure_fixed(finder, &remedy);
        else if (strands[n] != STRANDS_NOTHING && finder_try_any_wait(finder, &remedy))
            remedies_add(&finder->found, &remedy);
    }
    free(strands);
}

Remedies remedy_find(const Cluster *cluster, const Plan *plan, Work work)
{
    const Goal goal = plan->options.goal;
    bool jobs = false;
    bool endless = false;
    for (int w = 0; w < cluster->workload_count; w++) {
        const bool runs = cluster->workloads[w].job && !slot_pending(plan->at[w]) &&
                          !slot_pending(cluster->at[w]);
        jobs |= runs;
        endless |= runs && !cluster->workloads[w].has_end;
    }
    if (plan->by_hand || plan->for_one || !(jobs || plan->score.of[TERM_LEFT_OUT]))
        return (Remedies){0};

    Finder finder = {cluster, plan, problem_new(cluster, goal, &plan->options.limits),
                     replans_new(cluster, plan, work),
                     .ends = job_ends(cluster, plan->options.limits.wait, INFINITY)};
    if (jobs && plan->after.stranded_size)
        explain_drains(&finder);
    if (goal == GOAL_ROLL)
        explain_roll(&finder);
    /* Beside another method's plan, a gain could be the exact method's and not the wait's. */
    if (method_info(plan->options.method)->exact) {
        if (goal_info(goal)->places_pending && plan->after.pending_count)
            remedy_gain_by_waiting(&finder, AIM_PLACE, endless);
        else if (goal == GOAL_CONSOLIDATE)
            remedy_gain_node(&finder);
        else if (goal == GOAL_COMPACT || goal == GOAL_RECONFIGURE)
            remedy_gain_by_waiting(&finder, AIM_FREE_GPU, endless);
    }
    free(finder.ends.seconds);
    replans_free(finder.replans);
    problem_free(&finder.problem);
    return finder.found;
}
