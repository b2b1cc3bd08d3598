#include "core/generate/generator.h"

enum { MOST_SIZES = 3 };

/* In slices. */
typedef struct {
    int compute;
    int memory;
} Size;

/* What people put in a mig-parted config: one instance of each size, then more of the last. */
static const Size layouts[][MOST_SIZES] = {
    {{1, 1}}, {{2, 2}}, {{3, 4}}, {{3, 4}, {2, 2}, {1, 1}}, {{4, 4}, {3, 4}},
};

/* NULL if the model has none. The plain profile of a size comes before those with a suffix. */
static const Profile *profile_of_size(const GpuModel *model, Size size)
{
    for (int p = 0; p < model->profile_count; p++) {
        if (model->profiles[p].compute == size.compute && model->profiles[p].memory == size.memory)
            return &model->profiles[p];
    }
    return NULL;
}

static bool add_instance(Generator *generator, int gpu, const Profile *profile, int busy_percent,
                         Occupancy *occupancy)
{
    const GpuModel *model = generator->recipe->model;
    const int start = profile ? rules_first_start(model, occupancy, profile) : -1;
    if (start < 0)
        return false;
    occupancy_add(occupancy, model, profile, start);
    cluster_add_instance(generator->cluster, profile, slot_at(gpu, start));
    if (generator_chance(generator, busy_percent))
        generator_add_workload(generator, generator_need(generator, profile), slot_at(gpu, start));
    return true;
}

static void fill_gpu(Generator *generator, int gpu, const Size *sizes, int busy_percent)
{
    const GpuModel *model = generator->recipe->model;
    Occupancy occupancy = {0};
    const Profile *profile = NULL;
    for (int i = 0; i < MOST_SIZES && sizes[i].memory; i++) {
        profile = profile_of_size(model, sizes[i]);
        add_instance(generator, gpu, profile, busy_percent, &occupancy);
    }
    while (add_instance(generator, gpu, profile, busy_percent, &occupancy))
        continue;
    if (!occupancy.covered)
        add_instance(generator, gpu, &model->profiles[0], busy_percent, &occupancy);
}

/* Those for which few idle instances are large enough, or which no layout has. */
static double scarce_weight(const Profile *profile)
{
    return profile->memory >= 4 || profile->memory > profile->compute;
}

void generator_make_static(Generator *generator, Node *node, bool busy)
{
    node->manager = MANAGER_GPU_OPERATOR;
    /* The last layout is half as common as the others. */
    const Size *sizes = layouts[rng_below(&generator->rng, 2 * COUNT_OF(layouts) - 1) / 2];
    const int busy_percent = busy ? 15 + rng_below(&generator->rng, 61) : 0;
    for (int i = 0; i < node->gpu_count; i++)
        fill_gpu(generator, node->first_gpu + i, sizes, busy_percent);
}

void generate_static(Generator *generator)
{
    Cluster *cluster = generator->cluster;
    generator_add_nodes(generator);
    for (int n = 0; n < cluster->node_count; n++)
        generator_make_static(generator, &cluster->nodes[n], true);
    for (int i = 0; i < cluster->gpu_count / 4; i++) {
        const Profile *profile =
            generator_draw_profile(generator, generator->recipe->model, scarce_weight);
        generator_add_workload(generator, generator_need(generator, profile), SLOT_PENDING);
    }
}
