#include "core/generate/generator.h"

#include <stdio.h>

#include "core/model/board.h"

enum { GROUP_PERCENT = 20, SAME_GPU_PERCENT = 33 };

/* For a workload that is of no service yet. */
static Slot find_slot(const Board *board, int member, int leader, bool same_gpu)
{
    const Cluster *cluster = board->cluster;
    const int own_gpu = cluster->at[leader].gpu;
    const Node *node = cluster_node_of(cluster, own_gpu);
    /* On another GPU, the group would count as one more replica there. */
    const bool stays = same_gpu || cluster_limit(cluster, leader, LEVEL_GPU, own_gpu) != NO_LIMIT;
    for (int i = stays ? 0 : node->gpu_count - 1; i >= 0; i--) {
        const int gpu = node->first_gpu + (own_gpu - node->first_gpu + i) % node->gpu_count;
        const int start = board_first_start(board, member, gpu);
        if (start >= 0)
            return slot_at(gpu, start);
    }
    return SLOT_PENDING;
}

static void add_member(Cluster *cluster, Board *board, int leader, int number, bool same_gpu)
{
    char name[48];
    snprintf(name, sizeof name, "%s.%d", cluster->workloads[leader].name, number);
    const int member =
        cluster_add_workload(cluster, name, cluster->workloads[leader].need, SLOT_PENDING);
    if (!slot_pending(cluster->at[leader])) {
        cluster->at[member] = find_slot(board, member, leader, same_gpu);
        if (slot_pending(cluster->at[member])) {
            cluster_remove_workload(cluster, member);
            return;
        }
        board_add(board, member, cluster->at[member]);
    }
    Workload *first = &cluster->workloads[leader];
    first->group = registry_add_label(cluster->registry, first->name);
    first->same_gpu = same_gpu;
    const char *kept_name = cluster->workloads[member].name;
    cluster->workloads[member] = *first;
    cluster->workloads[member].name = kept_name;
}

void generate_groups(Generator *generator)
{
    Cluster *cluster = generator->cluster;
    Board board = board_new(cluster, cluster->at);
    for (int w = 0, count = cluster->workload_count; w < count; w++) {
        if (!generator_chance(generator, GROUP_PERCENT))
            continue;
        /* Three of a larger profile, or of a +me, could never share a GPU. */
        const Profile *profile = cluster_pending_profile(cluster, w, NULL);
        const bool same_gpu = profile && profile->memory == 1 && profile->media == MEDIA_PLAIN &&
                              generator_chance(generator, SAME_GPU_PERCENT);
        add_member(cluster, &board, w, 1, same_gpu);
        if (generator_chance(generator, 33))
            add_member(cluster, &board, w, 2, same_gpu);
    }
    board_free(&board);
    cluster_gather_groups(cluster);
}
