#include "core/problem/timing.h"

#include <math.h>

#include "core/model/profile_name.h"

static double load_seconds(const Timing *timing, const Cluster *cluster, const Step *step)
{
    const Workload *workload = &cluster->workloads[step->workload];
    if (workload->has_load_seconds)
        return workload->load_seconds;
    ProfileName name;
    if (!profile_name_parse(cluster_profile_name(cluster, step->workload, step->to), &name))
        return 0;
    return name.gigabytes / timing->load_rate;
}

double timing_step(const Timing *timing, const Cluster *cluster, const Step *step)
{
    if (step->action == ACTION_STOP)
        return timing->partition_seconds;
    const int partitionings = step->action == ACTION_MOVE ? 2 : 1;
    return partitionings * timing->partition_seconds + load_seconds(timing, cluster, step);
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
