#include "core/problem/repartition.h"

typedef struct {
    const GpuModel *model;
    Occupancy taken;
    GpuLayout layout;
} Filling;

static void add_if_free(Filling *filling, const Profile *profile, int start)
{
    const GpuModel *model = filling->model;
    if (rules_check(model, &filling->taken, profile, start, NULL) != REFUSAL_NONE)
        return;
    occupancy_add(&filling->taken, model, profile, start);
    filling->layout.profile_at[model_slice(model, start)] =
        (uint8_t)(1 + (profile - model->profiles));
}

GpuLayout repartition_uniform(const GpuModel *model, const char *profile)
{
    Filling filling = {.model = model};
    const Profile *own = model_profile(model, profile);
    for (int slice = 0; own && slice < model->memory; slice++)
        add_if_free(&filling, own, slice * model->unit);
    return filling.layout;
}

GpuLayout repartition_layout(const Board *board, int gpu, const char *uniform)
{
    const Cluster *cluster = board->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    Filling filling = {.model = model};
    if (cluster_mig_is_off(cluster, gpu))
        return (GpuLayout){{model->mode == MODE_WHOLE}};
    if (uniform)
        return repartition_uniform(model, uniform);
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(board, gpu, instances); i-- > 0;)
        add_if_free(&filling, cluster_profile_at(cluster, instances[i].workload, instances[i].slot),
                    instances[i].slot.start);
    IdleInstance old[MODEL_MAX_SLICES];
    for (int i = board_idle(board, gpu, old); i-- > 0;)
        add_if_free(&filling, old[i].profile, old[i].slot.start);
    for (const Profile *profile = model->profiles; profile < model->profiles + model->profile_count;
         profile++) {
        for (int i = 0; profile->media == MEDIA_PLAIN && i < profile->start_count; i++)
            add_if_free(&filling, profile, profile->starts[i]);
    }
    return filling.layout;
}

void repartition_add_steps(const Cluster *cluster, const Slot *at, Schedule *schedule)
{
    AUTO_FREE int *lacking = alloc_filled(cluster->node_count, NO_WORKLOAD);
    bool any = false;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]) && cluster_gpu_is_static(cluster, at[w].gpu) &&
            !layout_has(&cluster->gpus[at[w].gpu].layout, cluster_model(cluster, at[w].gpu),
                        cluster_profile_at(cluster, w, at[w]), at[w].start)) {
            lacking[cluster->gpus[at[w].gpu].node] = w;
            any = true;
        }
    }
    AUTO(board_free) Board board = any ? board_new(cluster, at) : (Board){0};
    for (int n = 0; any && n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        const int w = lacking[n];
        if (w == NO_WORKLOAD)
            continue;
        AUTO_FREE GpuLayout *layouts = alloc_array(node->gpu_count, sizeof *layouts);
        for (int i = 0; i < node->gpu_count; i++)
            layouts[i] = repartition_layout(
                &board, node->first_gpu + i,
                node->uniform ? cluster_profile_at(cluster, w, at[w])->name : NULL);
        schedule_add_node(schedule, cluster, n, layouts);
    }
}
