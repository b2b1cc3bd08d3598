/* What is worked out once for a placement, so that drawing it costs only what is on the screen. */
#ifndef TUI_APP_SCENE_H
#define TUI_APP_SCENE_H

#include "core/model/headroom.h"
#include "core/model/metrics.h"

/* Borrows the cluster and both placements. {0} is no scene. Release it with scene_free. */
typedef struct {
    const Cluster *cluster;
    const Slot *at;
    const Slot *other; /* a workload counts as changed if it is elsewhere in this placement */
    Board board;
    Metrics metrics;
    bool *gpu_changed; /* by GPU: a changed workload is on it in either placement */
    int changed_count; /* of workloads */
    int *pending;
    int pending_count;
    Misfit *misfits; /* by workload */
    Headroom *headroom;
    int headroom_count;
} Scene;

Scene scene_new(const Cluster *cluster, const Slot *at, const Slot *other);
void scene_free(Scene *scene);

/* The slices that a workload would make unusable at a slot where it can run. */
Wastage scene_wastage_at(const Scene *scene, int workload, Slot slot);
/* The slices of a GPU that its instances make unusable. */
Wastage scene_wastage(const Scene *scene, int gpu);

static inline bool scene_changed(const Scene *scene, int workload)
{
    return !slot_equal(scene->at[workload], scene->other[workload]);
}

/* It is still on a drained GPU. */
static inline bool scene_stranded(const Scene *scene, int workload)
{
    return !slot_pending(scene->at[workload]) &&
           scene->cluster->gpus[scene->at[workload].gpu].drained;
}

static inline SliceMask scene_covered(const Scene *scene, int gpu)
{
    return scene->board.gpus[gpu].occupancy.covered;
}

#endif
