#include "core/plan/remedy_finder.h"

#include <math.h>

#include "core/model/board.h"

Finder finder_new(const Cluster *cluster, const Plan *plan, Work work)
{
    return (Finder){cluster, plan, problem_new(cluster, plan->options.goal, &plan->options.limits),
                    replans_new(cluster, plan, work),
                    .ends = job_ends(cluster, plan->options.limits.wait, INFINITY)};
}

Remedies finder_finish(Finder *finder)
{
    free(finder->ends.seconds);
    replans_free(finder->replans);
    problem_free(&finder->problem);
    return finder->found;
}

bool remedy_must_leave(const Cluster *cluster, const Remedy *remedy, Slot slot)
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
        if (remedy_must_leave(cluster, remedy, plan->at[w]))
            return false;
    }
    return true;
}

double remedy_job_end(const Cluster *cluster, int job)
{
    return cluster->workloads[job].has_end ? cluster->workloads[job].ends_in : INFINITY;
}

int remedy_last_awaited(const Cluster *cluster, const Plan *plan)
{
    int last = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (plan->at[w].mark == MARK_ENDED && !slot_gone(cluster->at[w]) &&
            (last == NO_WORKLOAD || remedy_job_end(cluster, w) > remedy_job_end(cluster, last)))
            last = w;
    }
    return last;
}

double finder_last_end(const Finder *finder)
{
    const JobEnds *ends = &finder->ends;
    return ends->count ? ends->seconds[ends->count - 1] : finder->plan->options.limits.wait;
}

const Plan *finder_plan_with(Finder *finder, Limit limit, double value)
{
    Change change = replans_change(finder->replans);
    limit_set(&change.limits, limit, value);
    return replans_get(finder->replans, &change);
}

void remedy_blame_job(const Cluster *cluster, int job, Remedy *remedy)
{
    remedy->blocker = job;
    remedy->obstacle = cluster->workloads[job].has_end ? OBSTACLE_JOB : OBSTACLE_ENDLESS_JOB;
}

void remedy_blame_limit(Limit limit, bool checked, Remedy *remedy)
{
    remedy->obstacle = OBSTACLE_LIMIT;
    remedy->blocker = NO_WORKLOAD;
    remedy->limit = limit;
    remedy->fix = FIX_LIMIT;
    remedy->checked = checked;
}

bool finder_try_wait(Finder *finder, double seconds, Remedy *remedy)
{
    if (!is_reached(finder->cluster, finder_plan_with(finder, LIMIT_WAIT, seconds), remedy))
        return false;
    remedy->fix = FIX_WAIT;
    remedy->seconds = seconds;
    return remedy->checked = true;
}

bool finder_try_any_wait(Finder *finder, Remedy *remedy)
{
    const Plan *longest =
        finder->ends.count ? finder_plan_with(finder, LIMIT_WAIT, finder_last_end(finder)) : NULL;
    if (!longest || !is_reached(finder->cluster, longest, remedy) ||
        longest->cost.waited_seconds <= finder->plan->options.limits.wait)
        return false;
    remedy_blame_job(finder->cluster, remedy_last_awaited(finder->cluster, longest), remedy);
    return finder_try_wait(finder, longest->cost.waited_seconds, remedy) ||
           finder_try_wait(finder, longest->options.limits.wait, remedy);
}

bool finder_try_downtime(Finder *finder, Remedy *remedy)
{
    const Plan *plan = finder->plan->options.limits.allow_downtime
                           ? NULL
                           : finder_plan_with(finder, LIMIT_DOWNTIME, 1);
    if (!plan || !plan->cost.downtime || !is_reached(finder->cluster, plan, remedy))
        return false;
    /* Those stopped on the node itself, if there are any. */
    int count = 0;
    for (int anywhere = 0; anywhere < 2 && !count; anywhere++) {
        for (int s = 0; s < plan->schedule.count; s++) {
            const Step *step = &plan->schedule.steps[s];
            if (step->action != ACTION_STOP ||
                !(anywhere || remedy_must_leave(finder->cluster, remedy, step->from)))
                continue;
            if (!count++ || step->workload == remedy->blocker)
                remedy->stopped = step->workload;
        }
    }
    if (remedy->obstacle == OBSTACLE_NO_ROOM && remedy->aim != AIM_PLACE)
        remedy->blocker = remedy->stopped;
    remedy->more_stopped = count - 1;
    remedy->fix = FIX_DOWNTIME;
    return remedy->checked = true;
}

/* One on the cheapest node that a pending workload could use if that were empty; or NO_GPU. */
static int like_gpu(const Cluster *cluster, int workload)
{
    AUTO(board_free) Board empty = board_new(cluster, NULL);
    int best = NO_GPU;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++) {
        if (cluster_profile(cluster, workload, gpu) &&
            area_list_has(cluster, cluster_only_on(cluster, workload), gpu) &&
            refusal_cap(board_admit_caps(&empty, workload, gpu)) != CAP_RESOURCE &&
            (best == NO_GPU || cluster_node_cost(cluster_node_of(cluster, gpu)) <
                                   cluster_node_cost(cluster_node_of(cluster, best))))
            best = gpu;
    }
    return best;
}

bool finder_try_spare(Finder *finder, Remedy *remedy)
{
    const Cluster *cluster = finder->cluster;
    Change change = replans_change(finder->replans);
    change.spare_gpu = remedy->aim == AIM_PLACE ? like_gpu(cluster, remedy->blocker)
                                                : finder->plan->at[remedy->blocker].gpu;
    if (change.spare_gpu == NO_GPU ||
        !is_reached(cluster, replans_get(finder->replans, &change), remedy))
        return false;
    remedy->fix = FIX_SPARE_NODE;
    remedy->model = cluster->gpus[change.spare_gpu].model;
    remedy->gpus = cluster_node_of(cluster, change.spare_gpu)->gpu_count;
    return remedy->checked = true;
}

bool finder_try_limits(Finder *finder, Remedy *remedy)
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
            remedy_blame_limit(limits[i], count == 1, remedy);
            return true;
        }
    }
    return false;
}

/* Blames a quota, with those of its raises that a plan which has them all makes use of. False if
 * there are none. */
static bool blame_quota(const Finder *finder, int quota, const Plan *needing, Remedy *remedy)
{
    const Cluster *cluster = finder->cluster;
    AUTO_FREE Raise *raises = NULL;
    for (int i = 0, count = replans_raises(finder->replans, &raises); i < count; i++) {
        const Charge *charge = &raises[i].charge;
        int user = NO_WORKLOAD;
        for (int s = 0;
             charge->domain == quota && user == NO_WORKLOAD && s < needing->schedule.count; s++) {
            const Step *step = &needing->schedule.steps[s];
            if (!slot_pending(step->to) &&
                caps_charge_to(cluster, step->workload, SLOT_PENDING, charge_key(charge)).amount &&
                slot_equal(cluster->at[step->workload], finder->plan->at[step->workload]))
                user = step->workload;
        }
        if (user == NO_WORKLOAD || remedy->raise_count == MAX_RAISES)
            continue;
        remedy->blocker = remedy->blocker == NO_WORKLOAD ? user : remedy->blocker;
        remedy->raises[remedy->raise_count++] = *charge;
        remedy->quota = quota;
        remedy->obstacle = OBSTACLE_QUOTA;
        remedy->fix = FIX_QUOTA;
    }
    return remedy->raise_count;
}

const Plan *finder_plan_with_one_more(Finder *finder)
{
    AUTO_FREE Raise *raises = NULL;
    Change change = replans_change(finder->replans);
    change.one_more = true;
    return replans_raises(finder->replans, &raises) ? replans_get(finder->replans, &change) : NULL;
}

int finder_add_raises(Finder *finder, const Plan *raised, Remedy like)
{
    const int before = finder->found.count;
    for (int quota = 0; quota < finder->cluster->quota_count; quota++) {
        Remedy remedy = like;
        if ((like.quota < 0 || like.quota == quota) && blame_quota(finder, quota, raised, &remedy))
            remedies_add(&finder->found, &remedy);
    }
    /* With several, none is known to be enough alone. */
    for (int i = before; i < finder->found.count; i++)
        finder->found.of[i].checked = finder->found.count == before + 1;
    return finder->found.count - before;
}

bool finder_try_quotas(Finder *finder, Remedy remedy)
{
    const Plan *raised = finder_plan_with_one_more(finder);
    return is_reached(finder->cluster, raised, &remedy) &&
           finder_add_raises(finder, raised, remedy);
}
