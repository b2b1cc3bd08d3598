#include "core/plan/remedy.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"
#include "core/place/best_fit.h"
#include "core/plan/remedy_finder.h"
#include "core/problem/timing.h"

/* What room for one more in each full quota would gain, in the terms before the cost of the steps.
 */
static void gain_by_quotas(Finder *finder)
{
    const Plan *raised = finder_plan_with_one_more(finder);
    const Plan *plan = finder->plan;
    Remedy remedy = remedy_for(AIM_GAIN, NO_NODE);
    for (int i = 0; raised && i < plan->objective.count && remedy.value == remedy.value_now; i++) {
        remedy.term =
            plan->objective.terms[i] >= TERM_PRIORITY ? TERM_PENDING : plan->objective.terms[i];
        if (remedy.term == TERM_MOVED || remedy.term == TERM_PURCHASE)
            break;
        remedy.value = raised->score.of[remedy.term];
        remedy.value_now = plan->score.of[remedy.term];
    }
    if (remedy.value < remedy.value_now)
        finder_add_raises(finder, raised, remedy);
}

/* What a plan could place or free if jobs had ended. Each adds at most one remedy. */

static bool gains(const Plan *plan, const Plan *over, Aim aim)
{
    const Term term = aim == AIM_PLACE  ? TERM_PENDING
                      : aim == AIM_FREE ? TERM_NODE_COST
                                        : TERM_GPUS;
    return plan->cost.waits && plan->score.of[term] < over->score.of[term];
}

/* Names something that `better` achieves and `over` does not, by choice where its last job was. */
static void add_gain(Finder *finder, const Plan *better, const Plan *over, Aim aim)
{
    const Cluster *cluster = finder->cluster;
    const int job = remedy_last_awaited(cluster, better);
    AUTO_FREE bool *used = alloc_array(cluster->gpu_count, sizeof *used);
    for (int w = 0; aim != AIM_PLACE && w < cluster->workload_count; w++) {
        const int gpu = better->at[w].gpu;
        if (gpu != NO_GPU && gpu < cluster->gpu_count)
            used[aim == AIM_FREE ? cluster_node_of(cluster, gpu)->first_gpu : gpu] = true;
    }
    Remedy remedy = remedy_for(aim, NO_NODE);
    int *chosen = aim == AIM_PLACE ? &remedy.workload : &remedy.gpu;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot now = finder->plan->at[w];
        const int gpu = aim == AIM_PLACE ? better->at[w].gpu : now.gpu;
        const bool gained =
            gpu != NO_GPU &&
            (aim == AIM_PLACE
                 ? slot_waiting(now) && slot_waiting(over->at[w])
                 : !used[aim == AIM_FREE ? cluster_node_of(cluster, gpu)->first_gpu : gpu]);
        if (gained && (*chosen < 0 || gpu == cluster->at[job].gpu))
            *chosen = aim == AIM_PLACE ? w : gpu;
    }
    if (*chosen < 0)
        return;
    remedy.node = aim == AIM_PLACE ? NO_NODE : cluster->gpus[remedy.gpu].node;
    remedy.gpu = aim == AIM_FREE ? NO_GPU : remedy.gpu;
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

/* For AIM_PLACE, AIM_FREE or AIM_FREE_GPU: the shortest wait that gains or, if none does and some
 * jobs are `endless`, one of those that is in the way. */
static void gain_by_waiting(Finder *finder, Aim aim, bool endless)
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
    Change change = {longest->options.goal, longest->options.limits, true, NO_GPU, false};
    change.limits.wait++;
    const Plan *ended = endless ? replans_get(finder->replans, &change) : NULL;
    if (ended && gains(ended, longest, aim) && gains(ended, finder->plan, aim) &&
        isinf(remedy_job_end(finder->cluster, remedy_last_awaited(finder->cluster, ended))))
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
        if (!remedy_must_leave(cluster, remedy, finder->plan->at[w]) ||
            problem_may_end(problem, w) ||
            (!own->pinned &&
             (own->retire || problem_may_move(problem, w) || problem_may_stop(problem, w))))
            continue;
        if (own->job &&
            (job == NO_WORKLOAD || remedy_job_end(cluster, w) > remedy_job_end(cluster, job)))
            job = w;
        else if (!own->job && own->pinned)
            pinned = w;
        else if (!own->job && board_may_move(cluster, w).kind == REFUSAL_NONE)
            no_surge = w;
    }
    const bool jobs_only = remedy->aim == AIM_DRAIN && job != NO_WORKLOAD;
    if (job != NO_WORKLOAD &&
        (jobs_only || pinned == NO_WORKLOAD || isinf(remedy_job_end(cluster, job)))) {
        remedy_blame_job(cluster, job, remedy);
    } else if (!jobs_only) {
        remedy->blocker = pinned == NO_WORKLOAD ? no_surge : pinned;
        remedy->obstacle = pinned == NO_WORKLOAD ? OBSTACLE_NO_SURGE : OBSTACLE_PINNED;
        const Service *service =
            no_surge == NO_WORKLOAD ? NULL : cluster_service(cluster, no_surge);
        if (no_surge != NO_WORKLOAD && pinned == NO_WORKLOAD &&
            !(service && service->max_surge == 0)) {
            remedy->obstacle = OBSTACLE_QUOTA;
            remedy->quota = sum_domain(problem->full_quota[no_surge]);
        }
    }
    return remedy->blocker != NO_WORKLOAD;
}

static void cure_fixed(Finder *finder, Remedy *remedy)
{
    const Workload *blocker = &finder->cluster->workloads[remedy->blocker];
    if (remedy->obstacle == OBSTACLE_QUOTA && finder_try_quotas(finder, *remedy))
        return;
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
    best_fit_free(&fit);
    return named;
}

static void explain_left_out(Finder *finder, Remedy remedy)
{
    const Limits *limits = &finder->plan->options.limits;
    if (find_fixed(finder, &remedy)) {
        /* For a drain, gain_by_quotas has more to say. */
        if (remedy.aim == AIM_ROLL || remedy.obstacle != OBSTACLE_QUOTA)
            cure_fixed(finder, &remedy);
        return;
    }
    if (remedy.aim == AIM_ROLL && limits->window != NO_LIMIT &&
        limits->window < limits->timing.maintain_seconds)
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
        if (*own == NO_WORKLOAD || remedy_job_end(cluster, w) > remedy_job_end(cluster, *own))
            *own = w;
    }
    return last;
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
        nodes[n] =
            (Keyed){last_job[n] == NO_WORKLOAD ? 0 : -remedy_job_end(cluster, last_job[n]), n};
    sort_keyed(nodes, cluster->node_count);
    for (int i = 0; i < cluster->node_count; i++) {
        const int n = nodes[i].index;
        if (done[n] || !(all || cluster->nodes[n].maintain))
            continue;
        if (finder->found.count < MAX_REMEDIES)
            explain_left_out(finder, remedy_for(AIM_ROLL, n));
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
        else if (strands[n] != STRANDS_NOTHING && finder_try_any_wait(finder, &remedy))
            remedies_add(&finder->found, &remedy);
        else if (strands[n] == STRANDS_SERVER && finder->plan->options.goal == GOAL_DRAIN)
            explain_left_out(finder, remedy_for(AIM_DRAIN, n));
    }
}

/* With `endless`, only one with no known end counts. */
static bool leaves_a_job(const Cluster *cluster, const Plan *plan, bool endless)
{
    bool any = false;
    for (int w = 0; w < cluster->workload_count; w++)
        any |= cluster->workloads[w].job && !slot_pending(plan->at[w]) &&
               !slot_pending(cluster->at[w]) && !(endless && cluster->workloads[w].has_end);
    return any;
}

bool remedy_may_apply(const Cluster *cluster, const Plan *plan)
{
    return !plan->by_hand && !plan->for_one &&
           (plan->score.of[TERM_LEFT_OUT] || cluster->quota_count ||
            plan->options.goal == GOAL_CONSOLIDATE ||
            (plan->options.goal == GOAL_DRAIN && plan->after.stranded_size) ||
            leaves_a_job(cluster, plan, false));
}

Remedies remedy_find(const Cluster *cluster, const Plan *plan, Work work)
{
    /* This is only for a warning, so it must not make a large plan slow. */
    static const double MOST_WORK_ON_FAILURES = 100e6;
    const Goal goal = plan->options.goal;
    if (!remedy_may_apply(cluster, plan))
        return (Remedies){0};
    Finder finder = finder_new(cluster, plan, work);
    for (Level level = LEVEL_NODE;
         goal == GOAL_CONSOLIDATE && plan->schedule.count && level < LEVEL_COUNT; level++)
        finder.found.losses[level] = spare_find_losses(
            cluster, plan, level, work_at_most(work_share(work, 0.25), MOST_WORK_ON_FAILURES));
    const bool jobs = leaves_a_job(cluster, plan, false);
    if ((jobs || goal == GOAL_DRAIN) && plan->after.stranded_size)
        explain_drains(&finder);
    if (goal == GOAL_ROLL)
        explain_roll(&finder);
    /* Beside another method's plan, a gain could be the exact method's and not the change's. */
    if (!method_info(plan->options.method)->exact || goal == GOAL_ROLL)
        return finder_finish(&finder);
    gain_by_quotas(&finder);
    const bool endless = leaves_a_job(cluster, plan, true);
    if (jobs && goal_info(goal)->places_pending && plan->after.pending_count)
        gain_by_waiting(&finder, AIM_PLACE, endless);
    else if (jobs && (goal == GOAL_CONSOLIDATE || goal == GOAL_COMPACT || goal == GOAL_RECONFIGURE))
        gain_by_waiting(&finder, goal == GOAL_CONSOLIDATE ? AIM_FREE : AIM_FREE_GPU, endless);
    return finder_finish(&finder);
}

Remedies remedy_find_room(const Cluster *cluster, const Plan *plan, int workload, Work work)
{
    if (!slot_pending(plan->at[workload]) || cluster->workloads[workload].pinned)
        return (Remedies){0};
    Finder finder = finder_new(cluster, plan, work);
    finder.replans->room_for = workload;
    Remedy remedy = remedy_for(AIM_PLACE, NO_NODE);
    remedy.workload = remedy.blocker = workload;
    remedy.obstacle = OBSTACLE_NO_ROOM;
    if (!finder_try_quotas(&finder, remedy) &&
        (finder_try_any_wait(&finder, &remedy) || finder_try_downtime(&finder, &remedy) ||
         finder_try_spare(&finder, &remedy)))
        remedies_add(&finder.found, &remedy);
    return finder_finish(&finder);
}
