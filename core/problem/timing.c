#include "core/problem/timing.h"

#include <math.h>

#include "core/base/sort.h"
#include "core/model/profile_name.h"

double timing_load(const Timing *timing, const Workload *workload, const GpuModel *model,
                   const Profile *profile)
{
    if (workload && workload->has_load_seconds)
        return workload->load_seconds;
    return (profile_is_whole(profile) ? model_gigabytes(model)
                                      : profile_name_gigabytes(profile->name)) /
           timing->load_rate;
}

double timing_action(const Timing *timing, StepAction action, double load_seconds)
{
    if (action == ACTION_STOP || action == ACTION_REMOVE)
        return timing->partition_seconds;
    if (action == ACTION_WAIT)
        return 0;
    if (action == ACTION_REPARTITION || action == ACTION_MAINTAIN)
        return action == ACTION_MAINTAIN ? timing->maintain_seconds : timing->repartition_seconds;
    return (action == ACTION_MOVE ? 2 : 1) * timing->partition_seconds + load_seconds;
}

double timing_step(const Timing *timing, const Cluster *cluster, const Step *step)
{
    const double load = slot_pending(step->to)
                            ? 0
                            : timing_load(timing, &cluster->workloads[step->workload],
                                          cluster_model(cluster, step->to.gpu),
                                          cluster_profile_at(cluster, step->workload, step->to));
    return timing_action(timing, step->action, load);
}

double timing_wave_end(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                       int first, double began)
{
    double ends = began;
    for (int s = first, end = schedule_wave_end(schedule, first); s < end; s++) {
        const Step *step = &schedule->steps[s];
        ends = fmax(ends, step->action == ACTION_WAIT ? cluster->workloads[step->workload].ends_in
                                                      : began + timing_step(timing, cluster, step));
    }
    return ends;
}

/* It stops counting at `enough`. */
static double time_before(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                          int end, double enough)
{
    double time = 0;
    for (int first = 0; first < end && time < enough; first = schedule_wave_end(schedule, first))
        time = timing_wave_end(timing, cluster, schedule, first, time);
    return time;
}

double timing_wave(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                   int first)
{
    /* Once its jobs have ended, it does not matter when the wave begins. */
    double jobs_end = 0;
    for (int s = first, end = schedule_wave_end(schedule, first); s < end; s++) {
        if (schedule->steps[s].action == ACTION_WAIT)
            jobs_end = fmax(jobs_end, cluster->workloads[schedule->steps[s].workload].ends_in);
    }
    const double began = time_before(timing, cluster, schedule, first, jobs_end);
    return timing_wave_end(timing, cluster, schedule, first, began) - began;
}

double timing_total(const Timing *timing, const Cluster *cluster, const Schedule *schedule)
{
    return time_before(timing, cluster, schedule, schedule->count, INFINITY);
}

JobEnds job_ends(const Cluster *cluster, double after, double within)
{
    JobEnds ends = {alloc_array(cluster->workload_count, sizeof(double)), 0};
    int found = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *job = &cluster->workloads[w];
        if (job->has_end && !slot_pending(cluster->at[w]) && job->ends_in > after &&
            job->ends_in <= within)
            ends.seconds[found++] = job->ends_in;
    }
    sort_doubles(ends.seconds, found);
    for (int i = 0; i < found; i++) {
        if (!ends.count || ends.seconds[i] > ends.seconds[ends.count - 1])
            ends.seconds[ends.count++] = ends.seconds[i];
    }
    return ends;
}
