#include "core/model/board.h"

#include <stdlib.h>

Board board_new(const Cluster *cluster, const Slot *at)
{
    Board board = {cluster, alloc_array(cluster->gpu_count, sizeof(BoardGpu))};
    for (int w = 0; at && w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]))
            board_add(&board, w, at[w]);
    }
    return board;
}

void board_free(Board *board)
{
    free(board->gpus);
    board->gpus = NULL;
}

Refusal board_check(const Board *board, int workload, Slot slot)
{
    const Cluster *cluster = board->cluster;
    const Gpu *gpu = &cluster->gpus[slot.gpu];
    if (gpu->whole)
        return (Refusal){REFUSAL_WHOLE, NO_WORKLOAD};
    const Profile *profile = cluster_profile(cluster, workload, slot.gpu);
    if (!profile) {
        const ModelSet allowed = cluster_need(cluster, workload)->models;
        const bool barred = allowed && !(allowed >> gpu->model & 1);
        return (Refusal){barred ? REFUSAL_MODEL : REFUSAL_NO_PROFILE, NO_WORKLOAD};
    }
    const BoardGpu *on = &board->gpus[slot.gpu];
    SliceMask in_the_way;
    const RefusalKind kind = rules_check(cluster_model(cluster, slot.gpu), &on->occupancy, profile,
                                         slot.start, &in_the_way);
    return (Refusal){kind, in_the_way ? on->owner[slice_first(in_the_way)] : NO_WORKLOAD};
}

Refusal board_admit(const Board *board, int workload, Slot slot)
{
    const Gpu *gpu = &board->cluster->gpus[slot.gpu];
    if (board->cluster->workloads[workload].pinned)
        return (Refusal){REFUSAL_PINNED, NO_WORKLOAD};
    if (gpu->drained || gpu->cordoned)
        return (Refusal){gpu->drained ? REFUSAL_DRAINED : REFUSAL_CORDONED, NO_WORKLOAD};
    return board_check(board, workload, slot);
}

int board_first_start(const Board *board, int workload, int gpu)
{
    const Profile *profile = cluster_profile(board->cluster, workload, gpu);
    for (int i = 0; profile && i < profile->start_count; i++) {
        if (board_admit(board, workload, (Slot){gpu, profile->starts[i]}).kind == REFUSAL_NONE)
            return profile->starts[i];
    }
    return -1;
}

void board_add(Board *board, int workload, Slot slot)
{
    const GpuModel *model = cluster_model(board->cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(board->cluster, workload, slot);
    const int first = model_slice(model, slot.start);
    BoardGpu *on = &board->gpus[slot.gpu];
    occupancy_add(&on->occupancy, model, profile, slot.start);
    on->first_slices |= (SliceMask)(1U << first);
    for (int i = 0; i < profile->memory; i++)
        on->owner[first + i] = workload;
}

void board_remove(Board *board, int workload, Slot slot)
{
    const SliceMask mask =
        model_mask(cluster_model(board->cluster, slot.gpu),
                   cluster_profile_at(board->cluster, workload, slot), slot.start);
    occupancy_clear(&board->gpus[slot.gpu].occupancy, mask);
    board->gpus[slot.gpu].first_slices &= (SliceMask)~mask;
}

int board_instances(const Board *board, int gpu, Instance instances[MODEL_MAX_SLICES])
{
    const BoardGpu *on = &board->gpus[gpu];
    const int unit = cluster_model(board->cluster, gpu)->unit;
    int count = 0;
    for (SliceMask rest = on->first_slices; rest; rest &= (SliceMask)(rest - 1)) {
        const int slice = slice_first(rest);
        instances[count++] = (Instance){on->owner[slice], {gpu, slice * unit}};
    }
    return count;
}
