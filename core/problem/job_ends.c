#include "core/problem/job_ends.h"

#include "core/base/sort.h"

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
