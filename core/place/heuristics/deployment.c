#include "core/place/heuristics/deployment.h"

#include <stdlib.h>

typedef bool Wanted(const Greedy *greedy, int workload);

static void offer_open_gpus(Greedy *greedy)
{
    const Cluster *cluster = greedy->cluster;
    int *gpus = alloc_array(cluster->gpu_count, sizeof *gpus);
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (!gpu_closed(&cluster->gpus[g]))
            gpus[count++] = g;
    }
    greedy_offer(greedy, gpus, count);
    free(gpus);
}

static void deploy(Greedy *greedy, Wanted *wanted)
{
    const Cluster *cluster = greedy->cluster;
    int *workloads = alloc_array(cluster->workload_count, sizeof *workloads);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (greedy->movable[w] && wanted(greedy, w))
            workloads[count++] = w;
    }
    if (count && !greedy->late) {
        greedy_sort_workloads(greedy, workloads, count);
        offer_open_gpus(greedy);
    }
    for (int i = 0; i < count && !greedy_late(greedy); i++) {
        const Slot slot = greedy_choose(greedy, workloads[i]);
        if (!slot_pending(slot))
            greedy_move(greedy, workloads[i], slot);
    }
    greedy_offer(greedy, NULL, 0);
    free(workloads);
}

static bool is_stranded(const Greedy *greedy, int workload)
{
    const Slot at = greedy->at[workload];
    return !slot_pending(at) && greedy->cluster->gpus[at.gpu].drained;
}

static bool is_pending(const Greedy *greedy, int workload)
{
    return slot_pending(greedy->at[workload]);
}

static bool was_running(const Greedy *greedy, int workload)
{
    return !slot_pending(greedy->cluster->at[workload]);
}

void deployment_evacuate(Greedy *greedy)
{
    deploy(greedy, is_stranded);
}

void deployment_place_pending(Greedy *greedy)
{
    deploy(greedy, is_pending);
}

void deployment_repeat(Greedy *greedy)
{
    const Cluster *cluster = greedy->cluster;
    const int mark = greedy->history_count;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (was_running(greedy, w) && greedy->movable[w] &&
            !gpu_closed(&cluster->gpus[greedy->at[w].gpu]))
            greedy_move(greedy, w, SLOT_PENDING);
    }
    deploy(greedy, was_running);
    if (greedy->late)
        greedy_rewind(greedy, mark);
}
