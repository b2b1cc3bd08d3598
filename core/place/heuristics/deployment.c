#include "core/place/heuristics/deployment.h"

#include <stdlib.h>

typedef bool Wanted(const Draft *draft, int workload);

static void offer_open_gpus(Draft *draft)
{
    const Cluster *cluster = draft->cluster;
    int *gpus = alloc_array(cluster->gpu_count, sizeof *gpus);
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (!gpu_closed(&cluster->gpus[g]))
            gpus[count++] = g;
    }
    draft_offer(draft, gpus, count);
    free(gpus);
}

static void deploy(Draft *draft, Wanted *wanted)
{
    const Cluster *cluster = draft->cluster;
    int *workloads = alloc_array(cluster->workload_count, sizeof *workloads);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (draft->movable[w] && wanted(draft, w))
            workloads[count++] = w;
    }
    if (count && !draft->late) {
        draft_sort_workloads(draft, workloads, count);
        offer_open_gpus(draft);
    }
    for (int i = 0; i < count && !draft_late(draft); i++) {
        const Slot slot = draft_choose(draft, workloads[i]);
        if (!slot_pending(slot))
            draft_move(draft, workloads[i], slot);
    }
    draft_offer(draft, NULL, 0);
    free(workloads);
}

static bool is_stranded(const Draft *draft, int workload)
{
    const Slot at = draft->at[workload];
    return !slot_pending(at) && draft->cluster->gpus[at.gpu].drained;
}

static bool is_pending(const Draft *draft, int workload)
{
    return slot_pending(draft->at[workload]);
}

static bool was_running(const Draft *draft, int workload)
{
    return !slot_pending(draft->cluster->at[workload]);
}

void deployment_evacuate(Draft *draft)
{
    deploy(draft, is_stranded);
}

void deployment_place_pending(Draft *draft)
{
    deploy(draft, is_pending);
}

void deployment_repeat(Draft *draft)
{
    const Cluster *cluster = draft->cluster;
    const int mark = draft->history_count;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (was_running(draft, w) && draft->movable[w] &&
            !gpu_closed(&cluster->gpus[draft->at[w].gpu]))
            draft_move(draft, w, SLOT_PENDING);
    }
    deploy(draft, was_running);
    if (draft->late)
        draft_rewind(draft, mark);
}
