#include "core/plan/remedy_finder.h"

#include <math.h>

bool remedy_must_leave(const Cluster *cluster, const Remedy *remedy, Slot slot)
{
    if (slot_pending(slot) || slot.gpu >= cluster->gpu_count)
        return false;
    const Gpu *gpu = &cluster->gpus[slot.gpu];
    return remedy->aim == AIM_FREE_GPU
               ? slot.gpu == remedy->gpu
               : gpu->node == remedy->node && (gpu->drained || remedy->aim != AIM_DRAIN);
}

bool remedy_is_reached(const Cluster *cluster, const Plan *plan, const Remedy *remedy)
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

double job_end(const Cluster *cluster, int job)
{
    return cluster->workloads[job].has_end ? cluster->workloads[job].ends_in : INFINITY;
}

int job_last_awaited(const Cluster *cluster, const Plan *plan)
{
    int last = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (plan->at[w].mark == MARK_ENDED && !slot_gone(cluster->at[w]) &&
            (last == NO_WORKLOAD || job_end(cluster, w) > job_end(cluster, last)))
            last = w;
    }
    return last;
}

int *finder_last_jobs(const Finder *finder)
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
    if (!remedy_is_reached(finder->cluster, finder_plan_with(finder, LIMIT_WAIT, seconds), remedy))
        return false;
    remedy->fix = FIX_WAIT;
    remedy->seconds = seconds;
    return remedy->checked = true;
}

bool finder_try_any_wait(Finder *finder, Remedy *remedy)
{
    const Plan *longest =
        finder->ends.count ? finder_plan_with(finder, LIMIT_WAIT, finder_last_end(finder)) : NULL;
    if (!longest || !remedy_is_reached(finder->cluster, longest, remedy) ||
        longest->cost.waited_seconds <= finder->plan->options.limits.wait)
        return false;
    remedy_blame_job(finder->cluster, job_last_awaited(finder->cluster, longest), remedy);
    return finder_try_wait(finder, longest->cost.waited_seconds, remedy) ||
           finder_try_wait(finder, longest->options.limits.wait, remedy);
}

bool finder_try_downtime(Finder *finder, Remedy *remedy)
{
    const Plan *plan = finder->plan->options.limits.allow_downtime
                           ? NULL
                           : finder_plan_with(finder, LIMIT_DOWNTIME, 1);
    if (!plan || !plan->cost.downtime || !remedy_is_reached(finder->cluster, plan, remedy))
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
    if (remedy->obstacle == OBSTACLE_NO_ROOM)
        remedy->blocker = remedy->stopped;
    remedy->more_stopped = count - 1;
    remedy->fix = FIX_DOWNTIME;
    return remedy->checked = true;
}

bool finder_try_spare(Finder *finder, Remedy *remedy)
{
    const Cluster *cluster = finder->cluster;
    Change change = replans_change(finder->replans);
    change.spare_gpu = finder->plan->at[remedy->blocker].gpu;
    if (!remedy_is_reached(cluster, replans_get(finder->replans, &change), remedy))
        return false;
    remedy->fix = FIX_SPARE_NODE;
    remedy->model = cluster->gpus[change.spare_gpu].model;
    remedy->gpus = cluster->nodes[remedy->node].gpu_count;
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
        if (remedy_is_reached(finder->cluster, replans_get(finder->replans, &lifted), remedy)) {
            remedy_blame_limit(limits[i], count == 1, remedy);
            return true;
        }
    }
    return false;
}
