/* A nearly full cluster with every kind of rule at once. */

#include "core/generate/generator.h"
#include "core/model/board.h"
#include "core/model/catalog.h"

enum { GPUS_TRIED = 64, MOST_MISSES = 200, MOST_REPLICAS = 12 };

/* Of every five nodes one is static, and another has a second model. */
static void add_nodes(Generator *generator)
{
    const Recipe *recipe = generator->recipe;
    Cluster *cluster = generator->cluster;
    for (int n = 0; cluster->gpu_count < recipe->gpus; n++) {
        Node *node =
            generator_add_node(generator, n % 5 == 4 ? catalog_find("A100-40GB") : recipe->model,
                               recipe->gpus_per_node);
        generator_label_node(generator, n);
        node->has_cost = true;
        node->cost = node->gpu_count * (2 + rng_below(&generator->rng, 3));
        if (n % 5 == 1)
            generator_make_static(generator, node, false);
    }
}

/* The members are the last workloads. False if they stay pending. */
static bool start_pod(Generator *generator, Board *board, Members members)
{
    Cluster *cluster = generator->cluster;
    Slot *slots = &cluster->at[members.first];
    for (int tried = 0, refused; tried < GPUS_TRIED; tried++) {
        const int gpu = rng_below(&generator->rng, cluster->gpu_count);
        const Profile *profile = cluster_profile(cluster, members.first, gpu);
        if (!profile)
            continue;
        Slot trial[2] = {
            slot_at(gpu, profile->starts[rng_below(&generator->rng, profile->start_count)]),
            SLOT_PENDING};
        if (board_fit_group(board, members, gpu, trial, &refused).kind != REFUSAL_NONE)
            continue;
        for (int m = members.first; m < members.end; m++)
            board_add(board, m, *slots++ = trial[m - members.first]);
        return true;
    }
    return false;
}

static Members add_pod(Generator *generator, Workload pod, int size)
{
    Cluster *cluster = generator->cluster;
    const int first = cluster->workload_count;
    for (int i = 0; i < size; i++) {
        Workload *member = generator_add_workload(generator, pod.need, SLOT_PENDING);
        pod.name = member->name;
        if (size > 1 && !i)
            pod.group = registry_add_label(cluster->registry, pod.name);
        *member = pod;
    }
    return (Members){first, first + size};
}

/* Returns its replicas, and makes the pod one of them. */
static int add_service(Generator *generator, Workload *pod)
{
    Cluster *cluster = generator->cluster;
    const int replicas =
        2 + rng_below(&generator->rng, min_int(MOST_REPLICAS - 1, 1 + cluster->gpu_count / 8));
    Service *service = generator_add_service(generator, replicas, true);
    pod->service = cluster->service_count - 1;
    if (generator_chance(generator, 8))
        service->max_surge = 0;
    if (generator_chance(generator, 25))
        service->max_unavailable = rng_below(&generator->rng, 2);
    return replicas;
}

/* A service, a job or a lone pod. What should run and finds no place is left out. Returns the
 * memory slices added. */
static int add_tenant(Generator *generator, Board *board, bool pending)
{
    Cluster *cluster = generator->cluster;
    const GpuModel *model = cluster_model(cluster, rng_below(&generator->rng, cluster->gpu_count));
    const Profile *profile = generator_draw_profile(generator, model, generator_serving_weight);
    Workload pod = {.need = generator_need(generator, profile),
                    .service = NO_SERVICE,
                    .group = NO_LABEL,
                    .only_on = NO_LIST};
    const int kind = rng_below(&generator->rng, 100);
    const int replicas = kind < 45 ? add_service(generator, &pod) : 1;
    const int size = 1 + (profile->compute < 4 && generator_chance(generator, 10));
    pod.same_gpu = size > 1 && generator_chance(generator, 25);
    pod.job = kind >= 70;
    pod.restartable = pod.job && generator_chance(generator, 25);
    pod.has_end = pod.job && !pending && generator_chance(generator, 80);
    pod.ends_in = pod.has_end ? generator_draw_end(generator) : 0;
    int slices = 0;
    for (int r = 0; r < replicas; r++) {
        const Members members = add_pod(generator, pod, size);
        const bool kept = pending || start_pod(generator, board, members);
        slices += kept ? size * profile->memory : 0;
        for (int m = members.end; m-- > members.first;) {
            cluster->workloads[m].pinned = !pending && kind >= 45 && kind < 52;
            if (!kept)
                cluster_remove_workload(cluster, m);
        }
    }
    cluster->service_count -= pod.service != NO_SERVICE && !slices;
    return slices;
}

void generate_combined(Generator *generator)
{
    Cluster *cluster = generator->cluster;
    add_nodes(generator);
    int slices = 0;
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        slices += cluster_model(cluster, gpu)->memory;
    AUTO(board_free) Board board = board_new(cluster, NULL);
    int room = slices * (75 + rng_below(&generator->rng, 21)) / 100;
    for (int misses = 0; room > 0 && misses < MOST_MISSES;) {
        const int added = add_tenant(generator, &board, false);
        room -= added;
        misses = added ? 0 : misses + 1;
    }
    /* A limit that came after its replicas leaves some of them crowded. */
    for (int s = 0; s < cluster->service_count; s += 7)
        cluster->services[s].max_per[LEVEL_NODE] = 1 + MOST_REPLICAS / (cluster->node_count + 1);
    for (room = slices / 12 + 4; room > 0;)
        room -= add_tenant(generator, NULL, true);
}
