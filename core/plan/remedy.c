#include "core/plan/remedy.h"

#include <math.h>
#include <stdlib.h>

#include "core/place/best_fit.h"
#include "core/plan/job_ends.h"
#include "core/plan/replan.h"

typedef struct {
    const Cluster *cluster;
    const Plan *plan;
    Problem problem;
    Replans *replans;
    JobEnds ends; /* after the plan's wait */
    Remedies found;
} Finder;

static Remedy remedy_for(Aim aim, int node)
{
    return (Remedy){aim,
                    node,
                    NO_GPU,
                    NO_WORKLOAD,
                    .blocker = NO_WORKLOAD,
                    .limit = LIMIT_COUNT,
                    .stopped = NO_WORKLOAD,
                    .model = NO_MODEL};
}

static void add(Finder *finder, const Remedy *remedy)
{
    if (finder->found.count < MAX_REMEDIES)
        finder->found.of[finder->found.count++] = *remedy;
}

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
static bool reaches(const Cluster *cluster, const Plan *plan, const Remedy *remedy)
{
    if (!plan || remedy->aim == AIM_PLACE)
        return plan && !slot_pending(plan->at[remedy->workload]);
    if (remedy->aim == AIM_ROLL)
        return schedule_maintains(&plan->schedule, remedy->node);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (must_leave(cluster, remedy, plan->at[w]))
            return false;
    }
    return true;
}

static double end_of(const Cluster *cluster, int job)
{
    return cluster->workloads[job].has_end ? cluster->workloads[job].ends_in : INFINITY;
}

/* The last job to end of those that the plan waits for, or NO_WORKLOAD. */
static int last_awaited(const Cluster *cluster, const Plan *plan)
{
    int last = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (plan->at[w].mark == MARK_ENDED && !slot_gone(cluster->at[w]) &&
            (last == NO_WORKLOAD || end_of(cluster, w) > end_of(cluster, last)))
            last = w;
    }
    return last;
}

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

/* Each try_ function gives the remedy its fix, if a plan with that fix reaches the aim. */

static bool try_wait(Finder *finder, double seconds, Remedy *remedy)
{
    if (!reaches(finder->cluster, plan_with(finder, LIMIT_WAIT, seconds), remedy))
        return false;
    remedy->fix = FIX_WAIT;
    remedy->seconds = seconds;
    return remedy->checked = true;
}

/* Jobs elsewhere may hold the room that is needed. */
static bool try_any_wait(Finder *finder, Remedy *remedy)
{
    const JobEnds *ends = &finder->ends;
    const Plan *longest =
        ends->count ? plan_with(finder, LIMIT_WAIT, ends->seconds[ends->count - 1]) : NULL;
    if (!reaches(finder->cluster, longest, remedy) ||
        longest->cost.waited_seconds <= finder->plan->options.limits.wait)
        return false;
    blame_job(finder->cluster, last_awaited(finder->cluster, longest), remedy);
    return try_wait(finder, longest->cost.waited_seconds, remedy) ||
           try_wait(finder, longest->options.limits.wait, remedy);
}

static bool try_downtime(Finder *finder, Remedy *remedy)
{
    const Plan *plan =
        finder->plan->options.limits.allow_downtime ? NULL : plan_with(finder, LIMIT_DOWNTIME, 1);
    if (!reaches(finder->cluster, plan, remedy) || !plan->cost.downtime)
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
    remedy->more_stopped = count - 1;
    remedy->fix = FIX_DOWNTIME;
    return remedy->checked = true;
}

static bool try_spare(Finder *finder, Remedy *remedy)
{
    const Cluster *cluster = finder->cluster;
    Change change = replans_change(finder->replans);
    change.spare_gpu = finder->plan->at[remedy->blocker].gpu;
    if (!reaches(cluster, replans_get(finder->replans, &change), remedy))
        return false;
    remedy->fix = FIX_SPARE_NODE;
    remedy->model = cluster->gpus[change.spare_gpu].model;
    remedy->gpus = cluster->nodes[remedy->node].gpu_count;
    return remedy->checked = true;
}

static void blame_limit(Limit limit, bool checked, Remedy *remedy)
{
    remedy->obstacle = OBSTACLE_LIMIT;
    remedy->blocker = NO_WORKLOAD;
    remedy->limit = limit;
    remedy->fix = FIX_LIMIT;
    remedy->checked = checked;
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
        if (reaches(finder->cluster, replans_get(finder->replans, &lifted), remedy)) {
            blame_limit(limits[i], count == 1, remedy);
            return true;
        }
    }
    return false;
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
        if (own->job && (job == NO_WORKLOAD || end_of(cluster, w) > end_of(cluster, job)))
            job = w;
        else if (!own->job && own->pinned)
            pinned = w;
        else if (!own->job && board_may_move(cluster, w).kind == REFUSAL_NONE)
            no_surge = w;
    }
    const bool jobs_only = remedy->aim == AIM_DRAIN;
    if (job != NO_WORKLOAD && (jobs_only || pinned == NO_WORKLOAD || isinf(end_of(cluster, job)))) {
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
    add(finder, remedy);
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
        blame_limit(LIMIT_WINDOW, false, &remedy);
    if (remedy.fix == FIX_LIMIT || try_limits(finder, &remedy)) {
        add(finder, &remedy);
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
            add(finder, &fixed);
    }
    if (finder->found.count == before)
        add(finder, &remedy);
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
    for (int n = 0; n < cluster->node_count; n++) {
        if (done[n] || !(all || cluster->nodes[n].maintain))
            continue;
        if (finder->found.count < MAX_REMEDIES)
            explain_left_out(finder, n);
        else
            finder->found.more++;
    }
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
        else if (strands[n] != STRANDS_NOTHING && try_any_wait(finder, &remedy))
            add(finder, &remedy);
    }
    free(strands);
}

/* The plan may be NULL. */
static bool gains(const Plan *plan, const Plan *over, Aim aim)
{
    const Term term = aim == AIM_PLACE ? TERM_PENDING : TERM_GPUS;
    return plan && plan->cost.waits &&
           (aim == AIM_FREE ? plan->after.node_cost < over->after.node_cost - 1e-6 &&
                                  plan->after.pending_size <= over->after.pending_size
                            : plan->score.of[term] < over->score.of[term]);
}

/* Names something that `better` achieves and `over` does not, by choice where its last job was. */
static void add_gain(Finder *finder, const Plan *better, const Plan *over, Aim aim)
{
    const Cluster *cluster = finder->cluster;
    const int job = last_awaited(cluster, better);
    const int job_gpu = cluster->at[job].gpu;
    bool *used = alloc_array(cluster->gpu_count, sizeof *used);
    const Level level = aim == AIM_FREE ? LEVEL_NODE : LEVEL_GPU;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(better->at[w]) && better->at[w].gpu < cluster->gpu_count)
            used[cluster_domain(cluster, level, better->at[w].gpu)] = true;
    }
    int chosen = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot now = finder->plan->at[w];
        const int gpu = aim == AIM_PLACE ? better->at[w].gpu : now.gpu;
        const bool gained =
            gpu != NO_GPU && (aim == AIM_PLACE ? slot_waiting(now) && slot_waiting(over->at[w])
                                               : !used[cluster_domain(cluster, level, gpu)]);
        if (gained && (chosen == NO_WORKLOAD ||
                       (gpu < cluster->gpu_count && cluster_domain(cluster, level, gpu) ==
                                                        cluster_domain(cluster, level, job_gpu))))
            chosen = w;
    }
    free(used);
    if (chosen == NO_WORKLOAD)
        return;
    const int gpu = finder->plan->at[chosen].gpu;
    Remedy remedy = remedy_for(aim, aim == AIM_PLACE ? NO_NODE : cluster->gpus[gpu].node);
    remedy.workload = aim == AIM_PLACE ? chosen : NO_WORKLOAD;
    remedy.gpu = aim == AIM_FREE_GPU ? gpu : NO_GPU;
    blame_job(cluster, job, &remedy);
    if (remedy.obstacle == OBSTACLE_JOB)
        try_wait(finder, better->options.limits.wait, &remedy);
    add(finder, &remedy);
}

/* Bisects the jobs' ends for the shortest wait that gains, as far as more plans may be made. */
static const Plan *shortest_gain(Finder *finder, const Plan *longest, Aim aim)
{
    const double *ends = finder->ends.seconds;
    const Plan *best = longest;
    int low = 0;
    int high = finder->ends.count - 1;
    while (low < high && ends[high] > longest->cost.waited_seconds)
        high--;
    /* The first try is the wait that the longest plan really takes. */
    for (int next = high; low <= high; next = (low + high) / 2) {
        const Plan *plan = plan_with(finder, LIMIT_WAIT, ends[next]);
        if (!plan)
            break;
        if (gains(plan, finder->plan, aim)) {
            best = plan;
            high = next - 1;
        } else {
            low = next + 1;
        }
    }
    return best;
}

/* What a longer wait would gain, and then what only the jobs without an end keep from it. */
static void explain_gains(Finder *finder, Aim aim, bool endless)
{
    const JobEnds *ends = &finder->ends;
    const Plan *longest =
        ends->count ? plan_with(finder, LIMIT_WAIT, ends->seconds[ends->count - 1]) : finder->plan;
    if (!longest)
        return;
    if (gains(longest, finder->plan, aim)) {
        add_gain(finder, shortest_gain(finder, longest, aim), finder->plan, aim);
        return;
    }
    Change change = {longest->options.limits, true, NO_GPU};
    change.limits.wait++;
    const Plan *ended = endless ? replans_get(finder->replans, &change) : NULL;
    if (gains(ended, longest, aim) && gains(ended, finder->plan, aim) &&
        isinf(end_of(finder->cluster, last_awaited(finder->cluster, ended))))
        add_gain(finder, ended, longest, aim);
}

Remedies remedy_find(const Cluster *cluster, const Plan *plan, double seconds)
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
                     replans_new(cluster, plan, seconds),
                     .ends = job_ends(cluster, plan->options.limits.wait, INFINITY)};
    if (jobs && plan->after.stranded_size)
        explain_drains(&finder);
    if (goal == GOAL_ROLL)
        explain_roll(&finder);
    /* Beside another method's plan, a gain could be the exact method's and not the wait's. */
    if (method_info(plan->options.method)->exact) {
        if (goal_info(goal)->places_pending && plan->after.pending_count)
            explain_gains(&finder, AIM_PLACE, endless);
        else if (goal == GOAL_CONSOLIDATE)
            explain_gains(&finder, AIM_FREE, endless);
        else if (goal == GOAL_COMPACT || goal == GOAL_RECONFIGURE)
            explain_gains(&finder, AIM_FREE_GPU, endless);
    }
    free(finder.ends.seconds);
    replans_free(finder.replans);
    problem_free(&finder.problem);
    return finder.found;
}
