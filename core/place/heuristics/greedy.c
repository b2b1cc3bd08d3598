#include "core/place/heuristics/greedy.h"

#include <stdlib.h>

#include "core/base/sort.h"

enum { WORK_PER_WORKLOAD = 400 };

void greedy_init(Greedy *greedy, const Problem *problem, Policy policy, Work work)
{
    const Cluster *cluster = problem->cluster;
    *greedy = (Greedy){.cluster = cluster,
                       .movable = problem->movable,
                       .policy = policy,
                       .board = board_new(cluster, cluster->at),
                       .at = cluster_copy_placement(cluster),
                       .work = work};
}

Slot *greedy_finish(Greedy *greedy)
{
    picker_free(&greedy->picker);
    board_free(&greedy->board);
    free(greedy->history);
    return greedy->at;
}

bool greedy_late(Greedy *greedy)
{
    work_add(greedy->work, WORK_PER_WORKLOAD);
    return greedy->late = work_is_spent(greedy->work);
}

void greedy_offer(Greedy *greedy, const int *gpus, int count)
{
    picker_free(&greedy->picker);
    if (count)
        greedy->picker = picker_new(&greedy->board, greedy->policy.pick, gpus, count);
}

static int lowest_start(const Board *board, int workload, int gpu)
{
    const Profile *profile = cluster_profile(board->cluster, workload, gpu);
    int lowest = -1;
    for (int i = 0; i < profile->start_count; i++) {
        const int start = profile->starts[i];
        if ((lowest < 0 || start < lowest) &&
            board_admit(board, workload, slot_at(gpu, start)).kind == REFUSAL_NONE)
            lowest = start;
    }
    return lowest;
}

Slot greedy_choose(const Greedy *greedy, int workload)
{
    const int gpu = picker_pick(&greedy->picker, workload);
    if (gpu == NO_GPU)
        return SLOT_PENDING;
    return slot_at(gpu, greedy->policy.preferred_start
                            ? board_first_start(&greedy->board, workload, gpu)
                            : lowest_start(&greedy->board, workload, gpu));
}

static void relocate(Greedy *greedy, int workload, Slot to)
{
    const Slot from = greedy->at[workload];
    greedy->at[workload] = to;
    if (!slot_pending(from)) {
        board_remove(&greedy->board, workload, from);
        picker_refresh(&greedy->picker, from.gpu);
    }
    if (!slot_pending(to)) {
        board_add(&greedy->board, workload, to);
        picker_refresh(&greedy->picker, to.gpu);
    }
}

void greedy_move(Greedy *greedy, int workload, Slot to)
{
    ARRAY_PUSH(greedy->history, greedy->history_count, greedy->history_capacity,
               (Instance){workload, greedy->at[workload]});
    relocate(greedy, workload, to);
}

void greedy_rewind(Greedy *greedy, int mark)
{
    while (greedy->history_count > mark) {
        const Instance before = greedy->history[--greedy->history_count];
        relocate(greedy, before.workload, before.slot);
    }
}

/* Frees `ranked`. */
static void sort_into(int *indices, Keyed *ranked, int count)
{
    sort_keyed(ranked, count);
    for (int i = 0; i < count; i++)
        indices[i] = ranked[i].index;
    free(ranked);
}

/* The order of the paper's profile IDs, except that a profile that claims the media engines goes
 * before its plain twin: it has fewer GPUs to choose from. */
static unsigned size_rank(const Profile *profile)
{
    if (!profile)
        return 0;
    const unsigned shares_media = rules_media_compatible(profile->media, profile->media);
    return (unsigned)(MODEL_MAX_SLICES - profile->memory) << 16 |
           (unsigned)(MODEL_MAX_SLICES - profile->compute) << 8 | shares_media;
}

void greedy_sort_workloads(const Greedy *greedy, int *workloads, int count)
{
    Keyed *ranked = alloc_array(count, sizeof *ranked);
    for (int i = 0; i < count; i++) {
        ranked[i].index = workloads[i];
        if (greedy->policy.largest_first)
            ranked[i].key = size_rank(cluster_pending_profile(greedy->cluster, workloads[i], NULL));
    }
    sort_into(workloads, ranked, count);
}

void greedy_sort_gpus(const Board *board, int *gpus, int count)
{
    Keyed *ranked = alloc_array(count, sizeof *ranked);
    for (int i = 0; i < count; i++)
        ranked[i] = (Keyed){picker_utilisation(board, gpus[i]), gpus[i]};
    sort_into(gpus, ranked, count);
}
