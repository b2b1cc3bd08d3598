#include "core/generate/generator.h"

#include <stdio.h>
#include <string.h>

bool generator_chance(Generator *generator, int percent)
{
    return rng_below(&generator->rng, 100) < percent;
}

const Profile *generator_draw_profile(Generator *generator, const GpuModel *model,
                                      double (*weight)(const Profile *profile))
{
    const Profile *drawn = &model->profiles[0];
    double total = 0;
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        const double own = strpbrk(profile->name, "+-") ? 0 : weight(profile);
        total += own;
        if (rng_fraction(&generator->rng) * total < own)
            drawn = profile;
    }
    return drawn;
}

int generator_draw_start(Generator *generator, const GpuModel *model, const Occupancy *occupancy,
                         const Profile *profile)
{
    int choices[MODEL_MAX_SLICES] = {0};
    int count = 0;
    for (int i = 0; i < profile->start_count; i++) {
        if (rules_check(model, occupancy, profile, profile->starts[i], NULL) == REFUSAL_NONE)
            choices[count++] = profile->starts[i];
    }
    return count ? choices[rng_below(&generator->rng, count)] : -1;
}

Node *generator_add_node(Generator *generator, const GpuModel *model, int gpus)
{
    Cluster *cluster = generator->cluster;
    char name[24];
    snprintf(name, sizeof name, "node-%d", cluster->node_count);
    const int node = cluster_add_node(cluster, name);
    const int index = registry_add_model(cluster->registry, model);
    for (int i = 0; i < gpus && cluster->gpu_count < generator->recipe->gpus; i++)
        cluster_add_gpu(cluster, index);
    return &cluster->nodes[node];
}

void generator_add_nodes(Generator *generator)
{
    const Recipe *recipe = generator->recipe;
    while (generator->cluster->gpu_count < recipe->gpus)
        generator_add_node(generator, recipe->model, recipe->gpus_per_node);
}

int generator_need(Generator *generator, const Profile *profile)
{
    return registry_add_need(generator->cluster->registry, &(Need){.profile = profile->name});
}

Workload *generator_add_workload(Generator *generator, int need, Slot at)
{
    Cluster *cluster = generator->cluster;
    char name[16];
    snprintf(name, sizeof name, "w%d", cluster->workload_count + 1);
    const int index = cluster_add_workload(cluster, name, need, at);
    return &cluster->workloads[index];
}
