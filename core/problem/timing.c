#include "core/problem/timing.h"

#include <math.h>

#include "core/model/profile_name.h"

double timing_load(const Timing *timing, const Workload *workload, const char *profile)
{
    if (workload && workload->has_load_seconds)
        return workload->load_seconds;
    ProfileName name;
    return profile_name_parse(profile, &name) ? name.gigabytes / timing->load_rate : 0;
}

double timing_action(const Timing *timing, StepAction action, double load_seconds)
{
    if (action == ACTION_STOP)
        return timing->partition_seconds;
    return (action == ACTION_MOVE ? 2 : 1) * timing->partition_seconds + load_seconds;
}

double timing_step(const Timing *timing, const Cluster *cluster, const Step *step)
{
    const double load = slot_pending(step->to)
                            ? 0
                            : timing_load(timing, &cluster->workloads[step->workload],
                                          cluster_profile_name(cluster, step->workload, step->to));
    return timing_action(timing, step->action, load);
}

double timing_wave(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                   int first)
{
    double longest = 0;
    for (int s = first, end = schedule_wave_end(schedule, first); s < end; s++)
        longest = fmax(longest, timing_step(timing, cluster, &schedule->steps[s]));
    return longest;
}

double timing_total(const Timing *timing, const Cluster *cluster, const Schedule *schedule)
{
    double total = 0;
    for (int first = 0; first < schedule->count; first = schedule_wave_end(schedule, first))
        total += timing_wave(timing, cluster, schedule, first);
    return total;
}
