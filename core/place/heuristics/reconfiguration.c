#include "core/place/heuristics/reconfiguration.h"

#include <stdlib.h>

#include "core/problem/counting.h"

/* The paper tries one more GPU each time. With more to choose from than this, we bisect. */
enum { MAX_ONE_BY_ONE = 256 };

/* The part of the cluster that has one model. */
typedef struct {
    Greedy *greedy;
    const GpuModel *model;
    int *workloads; /* those that move, largest first (step 4) */
    int workload_count;
    int *gpus; /* the open ones, in the order in which they are taken (step 2) */
    int gpu_count;
    int least; /* GPUs needed (step 1) */
    int mark;  /* the length of the history once the workloads are lifted */
} Repack;

static void lift_workloads(Repack *repack)
{
    Greedy *greedy = repack->greedy;
    const Cluster *cluster = greedy->cluster;
    Demand demand = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = greedy->at[w];
        if (slot_pending(at) || cluster_model(cluster, at.gpu) != repack->model)
            continue;
        const bool fixed = !greedy->movable[w];
        /* One that is still on a drained GPU has found no room, and gets another try later. */
        if (cluster->gpus[at.gpu].drained || (fixed && cluster->gpus[at.gpu].cordoned))
            continue;
        demand_add(&demand, cluster_profile_at(cluster, w, at));
        if (!fixed) {
            repack->workloads[repack->workload_count++] = w;
            greedy_move(greedy, w, SLOT_PENDING);
        }
    }
    greedy_sort_workloads(greedy, repack->workloads, repack->workload_count);
    repack->least = demand_gpus(&demand, repack->model->compute, repack->model->memory);
    repack->mark = greedy->history_count;
}

/* A GPU that a pin keeps in use costs nothing more, so those come first. */
static void order_gpus(Repack *repack, const Board *start)
{
    const Cluster *cluster = repack->greedy->cluster;
    for (int empty = 0; empty <= 1; empty++) {
        const int first = repack->gpu_count;
        for (int g = 0; g < cluster->gpu_count; g++) {
            if (cluster_model(cluster, g) == repack->model && !gpu_closed(&cluster->gpus[g]) &&
                greedy_gpu_empty(repack->greedy, g) == empty)
                repack->gpus[repack->gpu_count++] = g;
        }
        greedy_sort_gpus(start, repack->gpus + first, repack->gpu_count - first);
        if (!empty)
            repack->least = max_int(repack->least, repack->gpu_count);
    }
}

/* Step 3: one workload on each GPU that uses the memory slice with no compute slice of its own.
 * The whole-GPU profile is such a one too, and the largest, so it is not crowded out. */
static void claim_extra_memory(const Repack *repack, int gpu_count)
{
    Greedy *greedy = repack->greedy;
    const GpuModel *model = repack->model;
    int next_gpu[MODEL_MAX_PROFILES] = {0};
    for (int i = 0; i < repack->workload_count; i++) {
        const int w = repack->workloads[i];
        const Profile *profile = cluster_profile(greedy->cluster, w, repack->gpus[0]);
        const int start = profile->starts[0];
        if (!(model_mask(model, profile, start) & ~model->compute_mask))
            continue;
        int *next = &next_gpu[profile - model->profiles];
        for (; *next < gpu_count && slot_pending(greedy->at[w]); ++*next) {
            const Slot slot = slot_at(repack->gpus[*next], start);
            if (board_admit(&greedy->board, w, slot).kind == REFUSAL_NONE)
                greedy_move(greedy, w, slot);
        }
    }
}

/* Steps 3 and 5 on the first GPUs of the order, in place of any earlier try. */
static bool pack_onto(const Repack *repack, int gpu_count)
{
    Greedy *greedy = repack->greedy;
    greedy_rewind(greedy, repack->mark);
    claim_extra_memory(repack, gpu_count);
    greedy_offer(greedy, repack->gpus, gpu_count);
    bool packed = true;
    for (int i = 0; packed && i < repack->workload_count; i++) {
        const int w = repack->workloads[i];
        if (!slot_pending(greedy->at[w]))
            continue;
        const Slot slot = greedy_choose(greedy, w);
        packed = !slot_pending(slot) && !greedy_late(greedy);
        if (packed)
            greedy_move(greedy, w, slot);
    }
    greedy_offer(greedy, NULL, 0);
    return packed;
}

static bool pack_onto_fewest(const Repack *repack)
{
    int low = repack->least;
    int high = repack->gpu_count;
    if (high > MAX_ONE_BY_ONE) {
        while (low < high && !repack->greedy->late) {
            const int middle = low + (high - low) / 2;
            if (pack_onto(repack, middle))
                high = middle;
            else
                low = middle + 1;
        }
    }
    for (int count = low; count <= high && !repack->greedy->late; count++) {
        if (pack_onto(repack, count))
            return true;
    }
    return false;
}

static bool repack_model(Greedy *greedy, const GpuModel *model, const Board *start)
{
    const int mark = greedy->history_count;
    Repack repack = {.greedy = greedy,
                     .model = model,
                     .workloads = alloc_array(greedy->cluster->workload_count, sizeof(int)),
                     .gpus = alloc_array(greedy->cluster->gpu_count, sizeof(int))};
    lift_workloads(&repack);
    order_gpus(&repack, start);
    const bool packed = !repack.workload_count || pack_onto_fewest(&repack);
    if (!packed)
        greedy_rewind(greedy, mark);
    free(repack.workloads);
    free(repack.gpus);
    return packed;
}

const GpuModel *reconfiguration_repack(Greedy *greedy)
{
    const Cluster *cluster = greedy->cluster;
    const PickRule pick = greedy->policy.pick;
    greedy->policy.pick = PICK_FIRST;
    Board start = board_new(cluster, cluster->at);
    const GpuModel *unpacked = NULL;
    for (int m = 0; m < cluster->registry->model_count && !greedy->late; m++) {
        const GpuModel *model = cluster->registry->models[m];
        if (cluster->models_present >> m & 1 && !repack_model(greedy, model, &start))
            unpacked = model;
    }
    board_free(&start);
    greedy->policy.pick = pick;
    return unpacked;
}
