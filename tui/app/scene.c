#include "tui/app/scene.h"

#include <stdlib.h>

Scene scene_new(const Cluster *cluster, const Slot *at, const Slot *other)
{
    Scene scene = {.cluster = cluster,
                   .at = at,
                   .other = other,
                   .board = board_new(cluster, at),
                   .metrics = metrics_measure(cluster, at),
                   .gpu_changed = alloc_array(cluster->gpu_count, sizeof(bool))};
    scene.pending = alloc_array(scene.metrics.pending_count, sizeof(int));
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(at[w]))
            scene.pending[scene.pending_count++] = w;
        if (!scene_changed(&scene, w))
            continue;
        scene.changed_count++;
        if (!slot_pending(at[w]))
            scene.gpu_changed[at[w].gpu] = true;
        if (!slot_pending(other[w]))
            scene.gpu_changed[other[w].gpu] = true;
    }
    scene.misfits = headroom_misfits(&scene.board, at);
    scene.headroom_count = headroom_measure(&scene.board, &scene.headroom);
    return scene;
}

void scene_free(Scene *scene)
{
    board_free(&scene->board);
    free(scene->gpu_changed);
    free(scene->pending);
    free(scene->misfits);
    free(scene->headroom);
    *scene = (Scene){0};
}

Wastage scene_wastage_at(const Scene *scene, int workload, Slot slot)
{
    return model_wastage(cluster_model(scene->cluster, slot.gpu),
                         cluster_profile_at(scene->cluster, workload, slot), slot.start);
}

Wastage scene_wastage(const Scene *scene, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    Wastage sum = {0};
    for (int i = board_instances(&scene->board, gpu, instances); i-- > 0;) {
        const Wastage own = scene_wastage_at(scene, instances[i].workload, instances[i].slot);
        sum.compute += own.compute;
        sum.memory += own.memory;
    }
    return sum;
}
