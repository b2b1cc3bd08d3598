#include "core/place/heuristics/draft.h"

#include <stdlib.h>

#include "core/base/clock.h"
#include "core/base/sort.h"

enum { TICKS_PER_LOOK = 256 };

void draft_init(Draft *draft, const Problem *problem, Policy policy, double deadline)
{
    const Cluster *cluster = problem->cluster;
    *draft = (Draft){.cluster = cluster,
                     .movable = problem->movable,
                     .policy = policy,
                     .board = board_new(cluster, cluster->at),
                     .at = cluster_copy_placement(cluster),
                     .deadline = deadline};
}

Slot *draft_finish(Draft *draft)
{
    picker_free(&draft->picker);
    board_free(&draft->board);
    free(draft->history);
    return draft->at;
}

bool draft_late(Draft *draft)
{
    if (++draft->ticks % TICKS_PER_LOOK == 0)
        draft->late = clock_passed(draft->deadline);
    return draft->late;
}

void draft_offer(Draft *draft, const int *gpus, int count)
{
    picker_free(&draft->picker);
    if (count)
        draft->picker = picker_new(&draft->board, draft->policy.pick, gpus, count);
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

Slot draft_choose(const Draft *draft, int workload)
{
    const int gpu = picker_pick(&draft->picker, workload);
    if (gpu == NO_GPU)
        return SLOT_PENDING;
    return slot_at(gpu, draft->policy.preferred_start
                            ? board_first_start(&draft->board, workload, gpu)
                            : lowest_start(&draft->board, workload, gpu));
}

static void relocate(Draft *draft, int workload, Slot to)
{
    const Slot from = draft->at[workload];
    draft->at[workload] = to;
    if (!slot_pending(from)) {
        board_remove(&draft->board, workload, from);
        picker_refresh(&draft->picker, from.gpu);
    }
    if (!slot_pending(to)) {
        board_add(&draft->board, workload, to);
        picker_refresh(&draft->picker, to.gpu);
    }
}

void draft_move(Draft *draft, int workload, Slot to)
{
    ARRAY_PUSH(draft->history, draft->history_count, draft->history_capacity,
               (Instance){workload, draft->at[workload]});
    relocate(draft, workload, to);
}

void draft_rewind(Draft *draft, int mark)
{
    while (draft->history_count > mark) {
        const Instance before = draft->history[--draft->history_count];
        relocate(draft, before.workload, before.slot);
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

void draft_sort_workloads(const Draft *draft, int *workloads, int count)
{
    Keyed *ranked = alloc_array(count, sizeof *ranked);
    for (int i = 0; i < count; i++) {
        ranked[i].index = workloads[i];
        if (draft->policy.largest_first)
            ranked[i].key = size_rank(cluster_pending_profile(draft->cluster, workloads[i], NULL));
    }
    sort_into(workloads, ranked, count);
}

void draft_sort_gpus(const Board *board, int *gpus, int count)
{
    Keyed *ranked = alloc_array(count, sizeof *ranked);
    for (int i = 0; i < count; i++)
        ranked[i] = (Keyed){picker_utilisation(board, gpus[i]), gpus[i]};
    sort_into(gpus, ranked, count);
}
