#include "core/generate/generator.h"

#include <math.h>
#include <stdlib.h>

#include "core/model/catalog.h"

enum { ROUNDS = 4, LEAVING_PERCENT = 30, GPUS_TRIED = 24, MOST_MISSES = 30 };

typedef struct {
    int need;
    Slot slot;
    const Profile *profile;
} Tenant;

typedef struct {
    Generator *generator;
    Occupancy *occupancy; /* by GPU */
    Tenant *tenants;
    int count;
    int capacity;
    int room; /* memory slices yet to fill */
} Fleet;

static void add_nodes(Generator *generator)
{
    static const char *const mixed[] = {"A100-80GB", "H100-80GB", "A100-40GB", "H200-141GB", "A30"};
    static const int gpu_prices[] = {2, 3, 5};
    const Recipe *recipe = generator->recipe;
    Rng *rng = &generator->rng;
    while (generator->cluster->gpu_count < recipe->gpus) {
        const GpuModel *model = recipe->kind == RECIPE_TIGHT
                                    ? catalog_find(mixed[rng_below(rng, COUNT_OF(mixed))])
                                    : recipe->model;
        const bool priced = recipe->kind == RECIPE_PRICED;
        const int gpus = recipe->gpus_per_node >> (priced ? rng_below(rng, 3) : 0);
        Node *node = generator_add_node(generator, model, max_int(1, gpus));
        node->has_cost = priced;
        if (priced)
            node->cost = node->gpu_count * gpu_prices[rng_below(rng, COUNT_OF(gpu_prices))];
    }
}

static double favour_small(const Profile *profile)
{
    return 1.0 / profile->memory;
}

/* A workload for the model of some GPU, which is in its slot. */
static Tenant draw_tenant(Generator *generator)
{
    static const int billions[] = {2, 3, 7, 13, 30};
    Cluster *cluster = generator->cluster;
    Tenant tenant = {.slot = slot_at(rng_below(&generator->rng, cluster->gpu_count), 0)};
    const GpuModel *model = cluster_model(cluster, tenant.slot.gpu);
    Need need = {0};
    if (generator->recipe->kind == RECIPE_TIGHT && generator_chance(generator, 30)) {
        need.llm.parameters = 1e9 * billions[rng_below(&generator->rng, COUNT_OF(billions))];
        need.llm.precision = PRECISION_FP16;
        tenant.profile = sizing_profile(&need.llm, model);
    }
    if (!tenant.profile) {
        tenant.profile = generator_draw_profile(generator, model, favour_small);
        need.profile = tenant.profile->name;
    }
    tenant.need = registry_add_need(cluster->registry, &need);
    return tenant;
}

static bool arrive(Fleet *fleet)
{
    Generator *generator = fleet->generator;
    const Cluster *cluster = generator->cluster;
    Tenant tenant = draw_tenant(generator);
    const GpuModel *model = cluster_model(cluster, tenant.slot.gpu);
    for (int tried = 0; tried < GPUS_TRIED; tried++) {
        const int gpu = rng_below(&generator->rng, cluster->gpu_count);
        const int start =
            cluster_model(cluster, gpu) == model
                ? generator_draw_start(generator, model, &fleet->occupancy[gpu], tenant.profile)
                : -1;
        if (start < 0)
            continue;
        tenant.slot = slot_at(gpu, start);
        occupancy_add(&fleet->occupancy[gpu], model, tenant.profile, start);
        fleet->room -= tenant.profile->memory;
        ARRAY_PUSH(fleet->tenants, fleet->count, fleet->capacity, tenant);
        return true;
    }
    return false;
}

static void leave(Fleet *fleet)
{
    Tenant *tenant = &fleet->tenants[rng_below(&fleet->generator->rng, fleet->count)];
    const GpuModel *model = cluster_model(fleet->generator->cluster, tenant->slot.gpu);
    occupancy_clear(&fleet->occupancy[tenant->slot.gpu],
                    model_mask(model, tenant->profile, tenant->slot.start));
    fleet->room += tenant->profile->memory;
    *tenant = fleet->tenants[--fleet->count];
}

static int compare_slots(const void *left, const void *right)
{
    const Slot a = ((const Tenant *)left)->slot;
    const Slot b = ((const Tenant *)right)->slot;
    return a.gpu != b.gpu ? a.gpu - b.gpu : a.start - b.start;
}

double generator_draw_end(Generator *generator)
{
    return 60 * round(5 * pow(120, rng_fraction(&generator->rng)));
}

static void add_running(Generator *generator, const Tenant *tenant)
{
    const RecipeKind kind = generator->recipe->kind;
    Workload *workload = generator_add_workload(generator, tenant->need, tenant->slot);
    workload->pinned = kind == RECIPE_TIGHT && generator_chance(generator, 5);
    workload->job = kind == RECIPE_JOBS && generator_chance(generator, 33);
    workload->has_end = workload->job && generator_chance(generator, 90);
    if (workload->has_end)
        workload->ends_in = generator_draw_end(generator);
}

void generate_aged(Generator *generator)
{
    Cluster *cluster = generator->cluster;
    const RecipeKind kind = generator->recipe->kind;
    add_nodes(generator);
    int slices = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        slices += cluster_model(cluster, gpu)->memory;
    const int full_percent = kind == RECIPE_TIGHT ? 95 : kind == RECIPE_JOBS ? 75 : 50;
    Fleet fleet = {generator, alloc_array(cluster->gpu_count, sizeof(Occupancy)),
                   .room = slices * full_percent / 100};
    for (int round = 0; round < ROUNDS; round++) {
        for (int leaving = fleet.count * LEAVING_PERCENT / 100; leaving > 0; leaving--)
            leave(&fleet);
        for (int misses = 0; fleet.room > 0 && misses < MOST_MISSES;)
            misses = arrive(&fleet) ? 0 : misses + 1;
    }
    if (fleet.count)
        qsort(fleet.tenants, (size_t)fleet.count, sizeof(Tenant), compare_slots);
    for (int i = 0; i < fleet.count; i++)
        add_running(generator, &fleet.tenants[i]);
    for (int i = 0; (kind == RECIPE_TIGHT || kind == RECIPE_JOBS) && i < cluster->gpu_count / 3;
         i++)
        generator_add_workload(generator, draw_tenant(generator).need, SLOT_PENDING);
    for (int gpu = 0; kind == RECIPE_JOBS && gpu < cluster->nodes[0].gpu_count; gpu++)
        cluster->gpus[gpu].drained = true;
    free(fleet.occupancy);
    free(fleet.tenants);
}
