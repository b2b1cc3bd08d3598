#include "core/generate/generate.h"

#include <stdio.h>
#include <string.h>

#include "core/generate/generator.h"
#include "core/model/catalog.h"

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

enum { MAX_PENDING_PERCENT = 1000 };

const char *const generate_kind_names[RECIPE_KIND_COUNT] = {
    [RECIPE_PAPER] = "paper",   [RECIPE_SERVICES] = "services", [RECIPE_CROWDED] = "crowded",
    [RECIPE_STATIC] = "static", [RECIPE_JOBS] = "jobs",         [RECIPE_HALF] = "half",
    [RECIPE_PRICED] = "priced", [RECIPE_TIGHT] = "tight",       [RECIPE_COMBINED] = "combined",
};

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

Recipe generate_recipe_of(RecipeKind kind, int gpus, uint64_t seed)
{
    Recipe recipe = generate_recipe(gpus, seed);
    recipe.kind = kind;
    if ((kind == RECIPE_STATIC || kind == RECIPE_COMBINED) && gpus <= 80)
        recipe.gpus_per_node = gpus <= 16 ? 2 : 4;
    if ((kind == RECIPE_SERVICES || kind == RECIPE_CROWDED) && gpus <= 32)
        recipe.gpus_per_node = 4;
    return recipe;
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

static void fill_gpu(Generator *generator, int gpu)
{
    const GpuModel *model = generator->recipe->model;
    Occupancy occupancy = {0};
    int room = 1 + rng_below(&generator->rng, model->compute);
    for (const Profile *profile; (profile = draw_profile(generator, &occupancy, room));) {
        const int start = generator_draw_start(generator, model, &occupancy, profile);
        generator_add_workload(generator, generator_need(generator, profile), slot_at(gpu, start));
        occupancy_add(&occupancy, model, profile, start);
        room -= size_of(model, profile);
    }
}

/* Every set of GPUs of the wanted size is equally likely. */
static void add_running(Generator *generator)
{
    const int gpus = generator->recipe->gpus;
    int wanted = share_of(gpus, generator->recipe->used_percent);
    for (int gpu = 0; gpu < gpus; gpu++) {
        if (rng_below(&generator->rng, gpus - gpu) >= wanted)
            continue;
        wanted--;
        fill_gpu(generator, gpu);
    }
}

static bool over_limit(const Generator *generator)
{
    return generator->cluster->workload_count > CLUSTER_MAX_WORKLOADS;
}

static void generate_paper(Generator *generator)
{
    const Recipe *recipe = generator->recipe;
    const Occupancy empty = {0};
    generator_add_nodes(generator);
    add_running(generator);
    int room = share_of(recipe->gpus * recipe->model->compute, recipe->pending_percent);
    for (const Profile *profile;
         !over_limit(generator) && (profile = draw_profile(generator, &empty, room));) {
        generator_add_workload(generator, generator_need(generator, profile), SLOT_PENDING);
        room -= size_of(recipe->model, profile);
    }
}

Cluster *generate_cluster(const Recipe *recipe, Error *error)
{
    static void (*const fill[RECIPE_KIND_COUNT])(Generator *) = {
        [RECIPE_PAPER] = generate_paper,       [RECIPE_SERVICES] = generate_services,
        [RECIPE_CROWDED] = generate_services,  [RECIPE_STATIC] = generate_static,
        [RECIPE_JOBS] = generate_aged,         [RECIPE_HALF] = generate_aged,
        [RECIPE_PRICED] = generate_aged,       [RECIPE_TIGHT] = generate_aged,
        [RECIPE_COMBINED] = generate_combined,
    };
    if (!check_recipe(recipe, error))
        return NULL;
    /* Hashed, so that one seed at two sizes does not give clusters that begin alike. */
    Rng seeder = {recipe->seed};
    Generator generator = {recipe, cluster_new(), {rng_next(&seeder) ^ (uint64_t)recipe->gpus}};
    fill[recipe->kind](&generator);
    if (recipe->groups && recipe->kind != RECIPE_COMBINED && !over_limit(&generator))
        generate_groups(&generator);
    if (!over_limit(&generator))
        return generator.cluster;
    cluster_free(generator.cluster);
    error_set(error, ERROR_INPUT,
              "that makes more than %d workloads; ask for fewer GPUs or less pending work",
              CLUSTER_MAX_WORKLOADS);
    return NULL;
}
