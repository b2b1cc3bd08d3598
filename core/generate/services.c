#include "core/generate/generator.h"

#include <stdio.h>

#include "core/model/board.h"

/* The percents are of all memory slices. */
enum { RUNNING_PERCENT = 50, PENDING_PERCENT = 12, ZONES = 3, GPUS_TRIED = 40, HUDDLE_TRIES = 4 };

static int divide_up(int whole, int parts)
{
    return (whole + parts - 1) / parts;
}

void generator_label_node(Generator *generator, int node)
{
    Cluster *cluster = generator->cluster;
    char zone[24];
    snprintf(zone, sizeof zone, "zone-%d", node % ZONES);
    cluster->nodes[node].zone = registry_add_label(cluster->registry, zone);
    cluster->nodes[node].pool =
        registry_add_label(cluster->registry, node % 4 == 3 ? "batch" : "serving");
}

double generator_serving_weight(const Profile *profile)
{
    static const double by_compute[] = {0, 8, 5, 3, 1.5};
    if (profile->compute == 1 && profile->memory > 1)
        return 2;
    return profile->compute < COUNT_OF(by_compute) ? by_compute[profile->compute] : 0.5;
}

static int draw_replicas(Generator *generator, const Profile *profile)
{
    const int gpus = generator->recipe->gpus;
    const int counts[] = {1, 2, 2, 3, 3, 4, 6, 8, 12, 12 + gpus / 40};
    const int drawn = counts[rng_below(&generator->rng, COUNT_OF(counts))];
    return min_int(drawn, max_int(1, gpus / (2 * profile->memory)));
}

Service *generator_add_service(Generator *generator, int replicas, bool has_priority)
{
    static const int priorities[] = {0, 10, 100};
    Cluster *cluster = generator->cluster;
    char name[16];
    snprintf(name, sizeof name, "s%d", cluster->service_count + 1);
    const int index = cluster_add_service(cluster, name);
    Service *service = &cluster->services[index];
    if (generator_chance(generator, 50))
        service->max_per[LEVEL_NODE] = divide_up(2 * replicas, cluster->node_count);
    else if (generator_chance(generator, 60))
        service->max_per[LEVEL_GPU] = 1;
    if (replicas > 2 && generator_chance(generator, 30))
        service->max_per[LEVEL_ZONE] = divide_up(replicas, 2);
    if (generator_chance(generator, 50))
        service->max_surge = divide_up(replicas, 4);
    if (generator_chance(generator, 20))
        service->only_on = registry_add_list(cluster->registry, &cluster->nodes[0].pool, 1);
    if (has_priority)
        service->priority = priorities[rng_below(&generator->rng, COUNT_OF(priorities))];
    return service;
}

/* A careless replica ignores its limits, and tries the node of the one before it first. */
static Slot draw_slot(Generator *generator, const Board *board, int workload, bool careless)
{
    const Cluster *cluster = generator->cluster;
    const bool follows =
        careless && workload && !slot_pending(cluster->at[workload - 1]) &&
        cluster->workloads[workload - 1].service == cluster->workloads[workload].service;
    for (int tried = 0; tried < GPUS_TRIED; tried++) {
        const Node *node = follows && tried < HUDDLE_TRIES
                               ? cluster_node_of(cluster, cluster->at[workload - 1].gpu)
                               : &cluster->nodes[rng_below(&generator->rng, cluster->node_count)];
        const int gpu = node->first_gpu + rng_below(&generator->rng, node->gpu_count);
        const Slot slot =
            slot_at(gpu, generator_draw_start(generator, cluster_model(cluster, gpu),
                                              &board->gpus[gpu].occupancy,
                                              cluster_profile(cluster, workload, gpu)));
        if (slot.start >= 0 &&
            (careless ? board_admit_slot : board_admit)(board, workload, slot).kind == REFUSAL_NONE)
            return slot;
    }
    return SLOT_PENDING;
}

/* Returns its memory slices. */
static int add_service(Generator *generator, Board *board, bool pending)
{
    Cluster *cluster = generator->cluster;
    const Profile *profile =
        generator_draw_profile(generator, generator->recipe->model, generator_serving_weight);
    const int need = generator_need(generator, profile);
    const int replicas = draw_replicas(generator, profile);
    char name[32];
    const int service = cluster->service_count;
    generator_add_service(generator, replicas, pending);
    const bool careless =
        generator->recipe->kind == RECIPE_CROWDED && generator_chance(generator, 50);
    for (int r = 1; r <= replicas; r++) {
        snprintf(name, sizeof name, "s%d-%d", service + 1, r);
        const int workload = cluster_add_workload(cluster, name, need, SLOT_PENDING);
        cluster->workloads[workload].service = service;
        if (!pending)
            cluster->at[workload] = draw_slot(generator, board, workload, careless);
        if (!slot_pending(cluster->at[workload]))
            board_add(board, workload, cluster->at[workload]);
    }
    return replicas * profile->memory;
}

void generate_services(Generator *generator)
{
    generator_add_nodes(generator);
    for (int n = 0; n < generator->cluster->node_count; n++)
        generator_label_node(generator, n);
    const int slices = generator->recipe->gpus * generator->recipe->model->memory;
    AUTO(board_free) Board board = board_new(generator->cluster, NULL);
    for (int taken = 0; 100 * taken < (RUNNING_PERCENT + PENDING_PERCENT) * slices;)
        taken += add_service(generator, &board, 100 * taken > RUNNING_PERCENT * slices);
}
