#include "core/model/generate.h"

#include <stdio.h>

#include "core/base/rng.h"
#include "core/model/catalog.h"
#include "core/model/rules.h"

enum { MAX_PENDING_PERCENT = 1000 };

typedef struct {
    const Recipe *recipe;
    Cluster *cluster;
    Rng rng;
    int need[MODEL_MAX_PROFILES]; /* by profile, once it has been drawn; else -1 */
} Generator;

Recipe generate_recipe(int gpus, uint64_t seed)
{
    return (Recipe){.gpus = gpus,
                    .gpus_per_node = 8,
                    .seed = seed,
                    .model = catalog_find("A100-80GB"),
                    .used_percent = 60,
                    .pending_percent = 60,
                    .media = true};
}

static bool check_recipe(const Recipe *recipe, Error *error)
{
    if (recipe->gpus < 1 || recipe->gpus > CLUSTER_MAX_GPUS)
        return error_set(error, ERROR_INPUT, "a cluster needs 1 to %d GPUs", CLUSTER_MAX_GPUS);
    if (recipe->gpus_per_node < 1)
        return error_set(error, ERROR_INPUT, "a node needs at least one GPU");
    if (recipe->used_percent < 0 || recipe->used_percent > 100)
        return error_set(error, ERROR_INPUT, "the share of GPUs in use must be 0 to 100 percent");
    if (recipe->pending_percent < 0 || recipe->pending_percent > MAX_PENDING_PERCENT)
        return error_set(error, ERROR_INPUT, "pending work must be 0 to %d percent of capacity",
                         MAX_PENDING_PERCENT);
    if (!recipe->model->profile_count)
        return error_set(error, ERROR_INPUT, "%s cannot do MIG; choose another model",
                         recipe->model->name);
    return true;
}

static int share_of(int whole, int percent)
{
    return (int)(((long long)whole * percent + 50) / 100);
}

/* The paper's "GPU slices": the unit of utilisation and of capacity. */
static int size_of(const GpuModel *model, const Profile *profile)
{
    return min_int(profile->memory, model->compute);
}

/* A profile of at most `room` GPU slices that has a start on this GPU, or NULL. */
static const Profile *draw_profile(Generator *generator, const Occupancy *occupancy, int room)
{
    const GpuModel *model = generator->recipe->model;
    const Profile *choices[MODEL_MAX_PROFILES];
    int count = 0;
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        const bool wanted = generator->recipe->media || profile->media == MEDIA_PLAIN;
        if (wanted && size_of(model, profile) <= room &&
            rules_first_start(model, occupancy, profile) >= 0)
            choices[count++] = profile;
    }
    return count ? choices[rng_below(&generator->rng, count)] : NULL;
}

static int draw_start(Generator *generator, const Occupancy *occupancy, const Profile *profile)
{
    int choices[MODEL_MAX_SLICES] = {0};
    int count = 0;
    for (int i = 0; i < profile->start_count; i++) {
        if (rules_check(generator->recipe->model, occupancy, profile, profile->starts[i], NULL) ==
            REFUSAL_NONE)
            choices[count++] = profile->starts[i];
    }
    return choices[rng_below(&generator->rng, count)];
}

/* False once the cluster can hold no more. */
static bool add_workload(Generator *generator, const Profile *profile, Slot at)
{
    Cluster *cluster = generator->cluster;
    if (cluster->workload_count == CLUSTER_MAX_WORKLOADS)
        return false;
    int *need = &generator->need[profile - generator->recipe->model->profiles];
    if (*need < 0)
        *need = registry_add_need(cluster->registry, &(Need){.profile = profile->name});
    char name[16];
    snprintf(name, sizeof name, "w%d", cluster->workload_count + 1);
    cluster_add_workload(cluster, name, *need, at);
    return true;
}

static bool fill_gpu(Generator *generator, int gpu)
{
    const GpuModel *model = generator->recipe->model;
    Occupancy occupancy = {0};
    int room = 1 + rng_below(&generator->rng, model->compute);
    for (const Profile *profile; (profile = draw_profile(generator, &occupancy, room));) {
        const int start = draw_start(generator, &occupancy, profile);
        if (!add_workload(generator, profile, slot_at(gpu, start)))
            return false;
        occupancy_add(&occupancy, model, profile, start);
        room -= size_of(model, profile);
    }
    return true;
}

static void add_gpus(Generator *generator)
{
    const Recipe *recipe = generator->recipe;
    Cluster *cluster = generator->cluster;
    const int model = registry_add_model(cluster->registry, recipe->model);
    for (int gpu = 0; gpu < recipe->gpus; gpu++) {
        if (gpu % recipe->gpus_per_node == 0) {
            char name[24];
            snprintf(name, sizeof name, "node-%d", cluster->node_count);
            cluster_add_node(cluster, name);
        }
        cluster_add_gpu(cluster, model);
    }
}

/* Every set of GPUs of the wanted size is equally likely. */
static bool add_running(Generator *generator)
{
    const int gpus = generator->recipe->gpus;
    int wanted = share_of(gpus, generator->recipe->used_percent);
    for (int gpu = 0; gpu < gpus; gpu++) {
        if (rng_below(&generator->rng, gpus - gpu) >= wanted)
            continue;
        wanted--;
        if (!fill_gpu(generator, gpu))
            return false;
    }
    return true;
}

static bool add_pending(Generator *generator)
{
    const Recipe *recipe = generator->recipe;
    const Occupancy empty = {0};
    int room = share_of(recipe->gpus * recipe->model->compute, recipe->pending_percent);
    for (const Profile *profile; (profile = draw_profile(generator, &empty, room));) {
        if (!add_workload(generator, profile, SLOT_PENDING))
            return false;
        room -= size_of(recipe->model, profile);
    }
    return true;
}

Cluster *generate_cluster(const Recipe *recipe, Error *error)
{
    if (!check_recipe(recipe, error))
        return NULL;
    /* Hashed, so that one seed at two sizes does not give clusters that begin alike. */
    Rng seeder = {recipe->seed};
    Generator generator = {
        recipe, cluster_new(), {rng_next(&seeder) ^ (uint64_t)recipe->gpus}, {0}};
    for (int p = 0; p < MODEL_MAX_PROFILES; p++)
        generator.need[p] = -1;
    add_gpus(&generator);
    if (add_running(&generator) && add_pending(&generator))
        return generator.cluster;
    cluster_free(generator.cluster);
    error_set(error, ERROR_INPUT,
              "that makes more than %d workloads; ask for fewer GPUs or less pending work",
              CLUSTER_MAX_WORKLOADS);
    return NULL;
}
