#include "core/plan/remedy.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"
#include "core/place/best_fit.h"
#include "core/plan/replan.h"
#include "core/problem/timing.h"

/* Tries fixes for what a plan does not do, by planning again. Borrows the cluster and the plan. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan;
    Problem problem;
    Replans *replans;
    JobEnds ends; /* after the plan's wait */
    Remedies found;
} Finder;

/* Whether the slot is on the GPUs that the aim has to empty. */
static bool must_leave(const Cluster *cluster, const Remedy *remedy, Slot slot)
{
    if (slot_pending(slot) || slot.gpu >= cluster->gpu_count)
        return false;
    const Gpu *gpu = &cluster->gpus[slot.gpu];
    return remedy->aim == AIM_FREE_GPU
               ? slot.gpu == remedy->gpu
               : gpu->node == remedy->node && (gpu->drained || remedy->aim != AIM_DRAIN);
}

/* The plan may be NULL. */
static bool is_reached(const Cluster *cluster, const Plan *plan, const Remedy *remedy)
{
    if (!plan)
        return false;
    if (remedy->aim == AIM_PLACE)
        return !slot_pending(plan->at[remedy->workload]);
    if (remedy->aim == AIM_ROLL)
        return schedule_maintains(&plan->schedule, remedy->node);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (must_leave(cluster, remedy, plan->at[w]))
            return false;
    }
    return true;
}

/* INFINITY if it is not known. */
static double job_end(const Cluster *cluster, int job)
{
    return cluster->workloads[job].has_end ? cluster->workloads[job].ends_in : INFINITY;
}

/* The last job to end of those that the plan waits for, or NO_WORKLOAD. */
static int job_last_awaited(const Cluster *cluster, const Plan *plan)
{
    int last = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (plan->at[w].mark == MARK_ENDED && !slot_gone(cluster->at[w]) &&
            (last == NO_WORKLOAD || job_end(cluster, w) > job_end(cluster, last)))
            last = w;
    }
    return last;
}

/* For each node, the last job to end of those that the plan leaves running there, or NO_WORKLOAD.
 * The caller frees them. */
static int *last_jobs(const Finder *finder)
{
    const Cluster *cluster = finder->cluster;
    int *last = alloc_filled(cluster->node_count, NO_WORKLOAD);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = finder->plan->at[w];
        if (!cluster->workloads[w].job || slot_pending(at) || slot_pending(cluster->at[w]))
            continue;
        int *own = &last[cluster->gpus[at.gpu].node];
        if (*own == NO_WORKLOAD || job_end(cluster, w) > job_end(cluster, *own))
            *own = w;
    }
    return last;
}

/* A wait that is enough for every job with an end. */
static double last_end(const Finder *finder)
{
    const JobEnds *ends = &finder->ends;
    return ends->count ? ends->seconds[ends->count - 1] : finder->plan->options.limits.wait;
}

/* As replans_get, with one limit changed. */
static const Plan *plan_with(Finder *finder, Limit limit, double value)
{
    Change change = replans_change(finder->replans);
    limit_set(&change.limits, limit, value);
    return replans_get(finder->replans, &change);
}

static void blame_job(const Cluster *cluster, int job, Remedy *remedy)
{
    remedy->blocker = job;
    remedy->obstacle = cluster->workloads[job].has_end ? OBSTACLE_JOB : OBSTACLE_ENDLESS_JOB;
}

static void blame_limit(Limit limit, bool checked, Remedy *remedy)
{
    remedy->obstacle = OBSTACLE_LIMIT;
    remedy->blocker = NO_WORKLOAD;
    remedy->limit = limit;
    remedy->fix = FIX_LIMIT;
    remedy->checked = checked;
}

/* Each try gives the remedy its fix, and true, if a plan with that fix reaches the aim. */
static bool try_wait(Finder *finder, double seconds, Remedy *remedy)
{
    if (!is_reached(finder->cluster, plan_with(finder, LIMIT_WAIT, seconds), remedy))
        return false;
    remedy->fix = FIX_WAIT;
    remedy->seconds = seconds;
    return remedy->checked = true;
}

/* Jobs elsewhere may hold the room that is needed. */
static bool try_any_wait(Finder *finder, Remedy *remedy)
{
    const Plan *longest =
        finder->ends.count ? plan_with(finder, LIMIT_WAIT, last_end(finder)) : NULL;
    if (!longest || !is_reached(finder->cluster, longest, remedy) ||
        longest->cost.waited_seconds <= finder->plan->options.limits.wait)
        return false;
    blame_job(finder->cluster, job_last_awaited(finder->cluster, longest), remedy);
    return try_wait(finder, longest->cost.waited_seconds, remedy) ||
           try_wait(finder, longest->options.limits.wait, remedy);
}

static bool try_downtime(Finder *finder, Remedy *remedy)
{
    const Plan *plan =
        finder->plan->options.limits.allow_downtime ? NULL : plan_with(finder, LIMIT_DOWNTIME, 1);
    if (!plan || !plan->cost.downtime || !is_reached(finder->cluster, plan, remedy))
        return false;
    /* Those stopped on the node itself, if there are any. */
    int count = 0;
    for (int anywhere = 0; anywhere < 2 && !count; anywhere++) {
        for (int s = 0; s < plan->schedule.count; s++) {
            const Step *step = &plan->schedule.steps[s];
            if (step->action != ACTION_STOP ||
                !(anywhere || must_leave(finder->cluster, remedy, step->from)))
                continue;
            if (!count++ || step->workload == remedy->blocker)
                remedy->stopped = step->workload;
        }
    }
    if (remedy->obstacle == OBSTACLE_NO_ROOM)
        remedy->blocker = remedy->stopped;
    remedy->more_stopped = count - 1;
    remedy->fix = FIX_DOWNTIME;
    return remedy->checked = true;
}

static bool try_spare(Finder *finder, Remedy *remedy)
{
    const Cluster *cluster = finder->cluster;
    Change change = replans_change(finder->replans);
    change.spare_gpu = finder->plan->at[remedy->blocker].gpu;
    if (!is_reached(cluster, replans_get(finder->replans, &change), remedy))
        return false;
    remedy->fix = FIX_SPARE_NODE;
    remedy->model = cluster->gpus[change.spare_gpu].model;
    remedy->gpus = cluster->nodes[remedy->node].gpu_count;
    return remedy->checked = true;
}

static bool try_limits(Finder *finder, Remedy *remedy)
{
    const Limit limits[] = {LIMIT_WINDOW, LIMIT_MOVES, LIMIT_WAVES, LIMIT_PARALLEL};
    Change lifted = replans_change(finder->replans);
    /* Each stays lifted for the next, in case several are in the way. */
    for (int i = 0, count = 0; i < COUNT_OF(limits); i++) {
        if (!limit_is_set(&lifted.limits, limits[i]))
            continue;
        limit_set(&lifted.limits, limits[i], NO_LIMIT);
        count++;
        if (is_reached(finder->cluster, replans_get(finder->replans, &lifted), remedy)) {
            blame_limit(limits[i], count == 1, remedy);
            return true;
        }
    }
    return false;
}

/* What a plan could place or free if jobs had ended. Each adds at most one remedy. */

enum { MOST_NODES_TRIED = 3 };

/* Under consolidate a plan waits only to place more, so freeing a node takes a drain. This names
 * the node that is free soonest, of those whose drain lowers the cost. */
static void gain_node(Finder *finder)
{
    const Cluster *cluster = finder->cluster;
    const Metrics *after = &finder->plan->after;
    AUTO_FREE int *last_job = last_jobs(finder);
    AUTO_FREE Keyed *nodes = alloc_array(cluster->node_count, sizeof *nodes);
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
            fmax(change.limits.wait, change.all_end ? last_end(finder) : nodes[i].key);
        const Plan *plan = replans_get(finder->replans, &change);
        if (!plan || !is_reached(cluster, plan, &remedy) ||
            plan->after.pending_size > after->pending_size ||
            plan->after.node_cost > after->node_cost - 1e-6)
            continue;
        blame_job(cluster, last_job[remedy.node], &remedy);
        remedy.checked = !change.all_end;
        remedy.fix = remedy.checked ? FIX_WAIT : FIX_NONE;
        remedy.seconds = remedy.checked ? change.limits.wait : 0;
        remedies_add(&finder->found, &remedy);
        break;
    }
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
    AUTO_FREE bool *used = alloc_array(cluster->gpu_count, sizeof *used);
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
    if (*chosen < 0)
        return;
    remedy.node = aim == AIM_PLACE ? NO_NODE : cluster->gpus[remedy.gpu].node;
    blame_job(cluster, job, &remedy);
    if (remedy.obstacle == OBSTACLE_JOB)
        try_wait(finder, better->options.limits.wait, &remedy);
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
        const Plan *plan = plan_with(finder, LIMIT_WAIT, ends[middle]);
        if (plan && gains(plan, finder->plan, aim))
            best = plan;
        else
            low = middle + 1;
    }
    /* The last plan is kept for the wait that the best one really takes. */
    const Plan *exact = plan_with(finder, LIMIT_WAIT, best->cost.waited_seconds);
    return exact && gains(exact, finder->plan, aim) ? exact : best;
}

/* For AIM_PLACE or AIM_FREE_GPU: the shortest wait that gains or, if none does and some jobs are
 * `endless`, one of those that is in the way. */
static void gain_by_waiting(Finder *finder, Aim aim, bool endless)
{
    const Plan *longest =
        finder->ends.count ? plan_with(finder, LIMIT_WAIT, last_end(finder)) : finder->plan;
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
        if (!must_leave(cluster, remedy, finder->plan->at[w]) || problem_may_end(problem, w) ||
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
        blame_job(cluster, job, remedy);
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
            try_downtime(finder, remedy);
    } else if (blocker->ends_in <= finder->plan->options.limits.wait) {
        blame_limit(LIMIT_WINDOW, false, remedy);
    } else if (!try_wait(finder, blocker->ends_in, remedy) &&
               (remedy->aim == AIM_ROLL || !try_any_wait(finder, remedy))) {
        remedy->fix = FIX_WAIT;
        remedy->seconds = blocker->ends_in;
    }
    remedies_add(&finder->found, remedy);
}

/* The largest workload on the node that fits nowhere else once the larger ones have left; if they
 * all do, the largest. NO_WORKLOAD if the node is empty. */
static int find_homeless(const Finder *finder, const Remedy *remedy)
{
    AUTO_CLUSTER Cluster *after = cluster_copy(finder->cluster);
    plan_apply(finder->plan, after);
    BestFit fit = best_fit_new(after, NULL);
    const Node *node = &after->nodes[remedy->node];
    for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++)
        best_fit_assign(&fit, gpu, FIT_CLOSED);
    AUTO_FREE Slot *slots = alloc_array(after->workload_count, sizeof *slots);
    int named = NO_WORKLOAD;
    bool fits = true;
    for (int size = MODEL_MAX_SLICES; fits && size > 0; size--) {
        for (int w = 0; fits && w < after->workload_count; w++) {
            if (!must_leave(after, remedy, after->at[w]) || !cluster_leads(after, w) ||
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
    best_fit_free(&fit);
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
        blame_limit(LIMIT_WINDOW, false, &remedy);
    if (remedy.fix == FIX_LIMIT || try_limits(finder, &remedy)) {
        remedies_add(&finder->found, &remedy);
        return;
    }
    remedy.obstacle = OBSTACLE_NO_ROOM;
    remedy.blocker = find_homeless(finder, &remedy);
    if (remedy.blocker == NO_WORKLOAD)
        return;
    bool (*const tries[])(Finder *, Remedy *) = {try_spare, try_downtime, try_any_wait};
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
    AUTO_FREE bool *done = alloc_array(cluster->node_count, sizeof *done);
    for (int s = 0; s < schedule->count; s++) {
        if (schedule->steps[s].action == ACTION_MAINTAIN)
            done[schedule->steps[s].node] = true;
    }
    /* The longest wait comes first, as it is enough for the other nodes too. */
    AUTO_FREE int *last_job = last_jobs(finder);
    AUTO_FREE Keyed *nodes = alloc_array(cluster->node_count, sizeof *nodes);
    for (int n = 0; n < cluster->node_count; n++)
        nodes[n] = (Keyed){last_job[n] == NO_WORKLOAD ? 0 : -job_end(cluster, last_job[n]), n};
    sort_keyed(nodes, cluster->node_count);
    for (int i = 0; i < cluster->node_count; i++) {
        const int n = nodes[i].index;
        if (done[n] || !(all || cluster->nodes[n].maintain))
            continue;
        if (finder->found.count < MAX_REMEDIES)
            explain_left_out(finder, n);
        else
            finder->found.more++;
    }
}

static void explain_drains(Finder *finder)
{
    enum { STRANDS_NOTHING, STRANDS_SERVER, STRANDS_JOB };
    const Cluster *cluster = finder->cluster;
    AUTO_FREE int *strands = alloc_array(cluster->node_count, sizeof *strands);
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
        else if (strands[n] != STRANDS_NOTHING && try_any_wait(finder, &remedy))
            remedies_add(&finder->found, &remedy);
    }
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
            gain_by_waiting(&finder, AIM_PLACE, endless);
        else if (goal == GOAL_CONSOLIDATE)
            gain_node(&finder);
        else if (goal == GOAL_COMPACT || goal == GOAL_RECONFIGURE)
            gain_by_waiting(&finder, AIM_FREE_GPU, endless);
    }
    free(finder.ends.seconds);
    replans_free(finder.replans);
    problem_free(&finder.problem);
    return finder.found;
}
