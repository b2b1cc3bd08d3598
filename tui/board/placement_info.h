/* Facts about a placement, computed once so that drawing takes time only for what is visible. */
#ifndef TUI_BOARD_PLACEMENT_INFO_H
#define TUI_BOARD_PLACEMENT_INFO_H

#include "core/model/headroom.h"
#include "core/model/metrics.h"
#include "core/model/misfit.h"
#include "core/plan/plan_result.h"

/* Borrows the cluster and both placements. Release it with placement_info_free; {0} is empty. */
typedef struct {
    const Cluster *cluster;
    const Slot *at;
    const Slot *other; /* a workload counts as changed if it is elsewhere in this placement */
    Board board;
    Metrics metrics;
    bool *gpu_changed; /* by GPU: a changed workload is on it in either placement, or its layout
                          differs */
    int changed_gpus;
    int changed_count; /* of workloads */
    int retiring;      /* workloads that are to be removed, and are still there */
    bool has_ends;     /* some running job has a known end */
    int *pending;
    int pending_count;
    Misfit *misfits; /* by workload */
    Headroom *headroom;
    int headroom_count;
} PlacementInfo;

/* Takes the board over. It has the placement `at` on it. Its layouts are compared with those of
 * `origin`. */
PlacementInfo placement_info_new(Board board, const Slot *at, const Slot *other,
                                 const Cluster *origin);
/* Has its headroom leave out the nodes that this plan, made for `from`, hands back. */
void info_leave_out_freed(PlacementInfo *info, const Plan *plan, const Cluster *from);
void placement_info_free(PlacementInfo *info);

/* The slices that a workload would make unusable at a slot where it can run. */
Wastage info_wastage_at(const PlacementInfo *info, int workload, Slot slot);
/* The slices of a GPU that its instances make unusable. */
Wastage info_wastage(const PlacementInfo *info, int gpu);
/* Of the memory slices of GPUs `first` to `end` - 1. A GPU that is used whole is full. */
int info_percent_used(const PlacementInfo *info, int first, int end);
/* Whether a workload is pending and does not fit, but might if others moved. */
bool info_may_make_room(const PlacementInfo *info, int workload);

static inline bool info_changed(const PlacementInfo *info, int workload)
{
    return !slot_equal(info->at[workload], info->other[workload]);
}

static inline bool info_takes_steps(const PlacementInfo *info)
{
    return info->changed_count || info->changed_gpus || info->retiring;
}

/* It is still on a drained GPU. */
static inline bool info_stranded(const PlacementInfo *info, int workload)
{
    return !slot_pending(info->at[workload]) && info->cluster->gpus[info->at[workload].gpu].drained;
}

static inline bool info_needs_a_slot(const PlacementInfo *info, int workload)
{
    return slot_waiting(info->at[workload]) || info_stranded(info, workload);
}

static inline SliceMask info_covered(const PlacementInfo *info, int gpu)
{
    return info->board.gpus[gpu].occupancy.covered;
}

#endif
