#include "tui/board/placement_info.h"

#include <stdlib.h>

#include "core/edit/running.h"

PlacementInfo placement_info_new(Board board, const Slot *at, const Slot *other,
                                 const Cluster *origin)
{
    const Cluster *cluster = board.cluster;
    PlacementInfo info = {.cluster = cluster,
                          .at = at,
                          .other = other,
                          .board = board,
                          .metrics = metrics_measure(cluster, at),
                          .gpu_changed = alloc_array(cluster->gpu_count, sizeof(bool))};
    info.pending = alloc_array(info.metrics.pending_count, sizeof(int));
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_waiting(at[w]))
            info.pending[info.pending_count++] = w;
        info.retiring += cluster->workloads[w].retire && !slot_pending(at[w]);
        info.has_ends |= cluster->workloads[w].has_end && !slot_pending(at[w]);
        if (!info_changed(&info, w))
            continue;
        info.changed_count++;
        if (!slot_pending(at[w]))
            info.gpu_changed[at[w].gpu] = true;
        if (!slot_pending(other[w]))
            info.gpu_changed[other[w].gpu] = true;
    }
    for (int g = 0; g < cluster->gpu_count; g++) {
        info.gpu_changed[g] |= running_layout_differs(&board.gpus[g].layout, origin, g);
        info.changed_gpus += info.gpu_changed[g];
    }
    info.misfits = misfit_find_all(&info.board, at);
    info.headroom_count = headroom_measure(&info.board, &info.headroom);
    return info;
}

void info_leave_out_freed(PlacementInfo *info, const Plan *plan, const Cluster *from)
{
    AUTO_CLUSTER Cluster *kept = plan_without_freed(plan, from);
    if (!kept)
        return;
    Board board = info->board;
    board.cluster = kept;
    free(info->headroom);
    headroom_measure(&board, &info->headroom);
}

void placement_info_free(PlacementInfo *info)
{
    board_free(&info->board);
    free(info->gpu_changed);
    free(info->pending);
    free(info->misfits);
    free(info->headroom);
    *info = (PlacementInfo){0};
}

Wastage info_wastage_at(const PlacementInfo *info, int workload, Slot slot)
{
    return model_wastage(cluster_model(info->cluster, slot.gpu),
                         cluster_profile_at(info->cluster, workload, slot), slot.start);
}

Wastage info_wastage(const PlacementInfo *info, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    Wastage sum = {0};
    for (int i = board_instances(&info->board, gpu, instances); i-- > 0;) {
        const Wastage own = info_wastage_at(info, instances[i].workload, instances[i].slot);
        sum.compute += own.compute;
        sum.memory += own.memory;
    }
    return sum;
}

int info_percent_used(const PlacementInfo *info, int first, int end)
{
    int used = 0;
    int all = 0;
    for (int gpu = first; gpu < end; gpu++) {
        const int memory = max_int(1, cluster_model(info->cluster, gpu)->memory);
        used += info->cluster->gpus[gpu].whole ? memory : slice_count(info_covered(info, gpu));
        all += memory;
    }
    return 100 * used / max_int(1, all);
}

bool info_may_make_room(const PlacementInfo *info, int workload)
{
    const MisfitKind kind = info->misfits[workload].kind;
    return slot_waiting(info->at[workload]) && kind >= MISFIT_NO_ROOM && kind < MISFIT_NONE;
}
