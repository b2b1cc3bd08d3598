#include "core/learn/uniform.h"

/* A node that can be repartitioned has one. */
static int first_mig_gpu(const Cluster *cluster, int node)
{
    int gpu = cluster->nodes[node].first_gpu;
    while (cluster_mig_is_off(cluster, gpu))
        gpu++;
    return gpu;
}

/* The index of its first instance's profile, or -1. */
static int profile_of(const GpuLayout *layout)
{
    for (int slice = 0; slice < MODEL_MAX_SLICES; slice++) {
        if (layout->profile_at[slice])
            return layout->profile_at[slice] - 1;
    }
    return -1;
}

const Profile *uniform_profile(const Cluster *cluster, const Schedule *schedule, const Step *step)
{
    const int gpu = first_mig_gpu(cluster, step->node);
    const GpuLayout *layout = &schedule->layouts[step->layout + cluster_gpu_index(cluster, gpu)];
    return &cluster_model(cluster, gpu)->profiles[profile_of(layout)];
}

static bool is_of_use(const Cluster *cluster, int first, const Profile *profile)
{
    const Node *node = cluster_node_of(cluster, first);
    for (int gpu = first; gpu < node->first_gpu + node->gpu_count; gpu++) {
        if (!cluster_mig_is_off(cluster, gpu) &&
            !model_profile(cluster_model(cluster, gpu), profile->name))
            return false;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster_profile(cluster, w, first) == profile)
            return true;
    }
    return false;
}

const Profile *uniform_next(const Cluster *cluster, int node)
{
    const int gpu = first_mig_gpu(cluster, node);
    const GpuModel *model = cluster_model(cluster, gpu);
    const int now = profile_of(&cluster->gpus[gpu].layout);
    for (int i = 1; i <= model->profile_count; i++) {
        const Profile *profile = &model->profiles[(now + i) % model->profile_count];
        if (is_of_use(cluster, gpu, profile))
            return profile;
    }
    return NULL;
}

static GpuLayout full_of(const GpuModel *model, const Profile *profile)
{
    GpuLayout layout = {0};
    Occupancy taken = {0};
    for (const int *start = profile->starts; start != END_OF(profile->starts, profile->start_count);
         start++) {
        if (rules_check(model, &taken, profile, *start, NULL) != REFUSAL_NONE)
            continue;
        occupancy_add(&taken, model, profile, *start);
        layout.profile_at[model_slice(model, *start)] = (uint8_t)(1 + (profile - model->profiles));
    }
    return layout;
}

void uniform_add_step(const Cluster *cluster, int node, const Profile *profile, Schedule *schedule)
{
    const Node *own = &cluster->nodes[node];
    AUTO_FREE GpuLayout *layouts = alloc_array(own->gpu_count, sizeof *layouts);
    for (int i = 0; i < own->gpu_count; i++) {
        const GpuModel *model = cluster_model(cluster, own->first_gpu + i);
        layouts[i] = cluster_mig_is_off(cluster, own->first_gpu + i)
                         ? cluster->gpus[own->first_gpu + i].layout
                         : full_of(model, model_profile(model, profile->name));
    }
    schedule_add_node(schedule, cluster, node, layouts);
}
