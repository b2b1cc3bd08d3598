#include "core/migrate/swaps.h"

#include <limits.h>
#include <string.h>

enum { WORK_PER_GPU = 40, WORK_PER_CHECK = 150, MOST_GPUS_SEARCHED = 2000 };

typedef struct {
    const Problem *problem;
    const Cluster *cluster;
    Work work;
    Slot *at;
    Board end;     /* with the workloads that keep the rules */
    int *partners; /* by workload: the one whose slot it would take, perhaps itself */
    int *best;     /* likewise */
    int next_gpu;  /* where the next search begins */
} Swaps;

static bool moves(const Swaps *swaps, int workload, Slot slot)
{
    return !slot_equal(swaps->cluster->at[workload], slot);
}

/* Whether the plan may end with the workload there. One that stays breaks no cap, unless it is what
 * has to end the crowding. */
static bool admits(const Swaps *swaps, int workload, Slot slot)
{
    const Slot from = swaps->cluster->at[workload];
    work_add(swaps->work, WORK_PER_CHECK);
    if (slot_pending(slot))
        return slot_waiting(from) && slot_waiting(slot);
    const Refusal refusal = board_admit_caps(&swaps->end, workload, slot.gpu);
    return slot.mark == MARK_NONE &&
           (refusal.kind == REFUSAL_NONE ||
            (swaps->problem->goal != GOAL_SPREAD &&
             caps_move_is_free(swaps->cluster, refusal.cap, from.gpu, slot.gpu)));
}

static void put(Swaps *swaps, int workload, Slot slot, int sign)
{
    if (!slot_pending(slot))
        (sign > 0 ? board_add : board_remove)(&swaps->end, workload, slot);
}

/* Puts the members and their partners on the board as swapped. False if that breaks a rule. Unless
 * it succeeds and is to be kept, the board ends as it was. */
static bool try_swap(Swaps *swaps, Members members, const int *partners, bool keep)
{
    Slot *at = swaps->at;
    Instance *placed = alloc_array(2 * (size_t)(members.end - members.first), sizeof *placed);
    int count = 0;
    bool legal = true;
    for (int m = members.first; m < members.end; m++) {
        if (partners[m] != m)
            put(swaps, partners[m], at[partners[m]], -1);
    }
    for (int back = false; back <= true; back++) {
        for (int m = members.first; legal && m < members.end; m++) {
            const Instance next = back ? (Instance){partners[m], at[m]} : (Instance){m, at[partners[m]]};
            if ((back && partners[m] == m) || !(legal = admits(swaps, next.workload, next.slot)))
                continue;
            put(swaps, next.workload, next.slot, 1);
            if (!back)
                board_mark_arriving(&swaps->end, next.slot, true);
            placed[count++] = next;
        }
    }
    for (int i = 0; i < count; i++) {
        if (!legal || !keep)
            put(swaps, placed[i].workload, placed[i].slot, -1);
        else if (!slot_pending(at[placed[i].workload] = placed[i].slot))
            board_mark_arriving(&swaps->end, placed[i].slot, false);
    }
    for (int m = members.first; !(legal && keep) && m < members.end; m++) {
        if (partners[m] != m)
            put(swaps, partners[m], at[partners[m]], 1);
    }
    free(placed);
    return legal;
}

/* The workloads that would move only because of the swap, or INT_MAX if there can be none. */
static int cost_of_partner(const Swaps *swaps, int member, int other)
{
    const Cluster *cluster = swaps->cluster;
    const Slot *at = swaps->at;
    if (swaps->problem->kinds.of[other] != swaps->problem->kinds.of[member] ||
        !swaps->problem->movable[other] || cluster->workloads[other].group != NO_LABEL ||
        (slot_pending(at[member]) && (!slot_pending(cluster->at[other]) ||
                                      cluster_priority(cluster, other) > cluster_priority(cluster, member))))
        return INT_MAX;
    return !moves(swaps, other, at[other]) && moves(swaps, other, at[member]);
}

/* Gives each member a partner on these GPUs, or itself if it is there. Returns their cost. */
static int pick_partners(Swaps *swaps, Members members, int first_gpu, int end_gpu)
{
    int total = 0;
    for (int m = members.first; m < members.end; m++) {
        const bool here = swaps->at[m].gpu >= first_gpu && swaps->at[m].gpu < end_gpu &&
                          members.end - members.first > 1;
        int least = here ? 0 : INT_MAX;
        swaps->partners[m] = m;
        for (int gpu = first_gpu; gpu < end_gpu && least; gpu++) {
            Instance instances[MODEL_MAX_SLICES];
            work_add(swaps->work, WORK_PER_GPU);
            for (int i = board_instances(&swaps->end, gpu, instances); i-- > 0;) {
                int cost = cost_of_partner(swaps, m, instances[i].workload);
                for (int earlier = members.first; earlier < m; earlier++)
                    cost = swaps->partners[earlier] == instances[i].workload ? INT_MAX : cost;
                swaps->partners[m] = cost < least ? instances[i].workload : swaps->partners[m];
                least = min_int(least, cost);
            }
        }
        if (least == INT_MAX)
            return INT_MAX;
        total += least;
    }
    return total;
}

static void mend(Swaps *swaps, Members members)
{
    const Cluster *cluster = swaps->cluster;
    const size_t size = (size_t)(members.end - members.first) * sizeof(int);
    const bool by_gpu = members.end - members.first == 1 || cluster->workloads[members.first].same_gpu;
    int least = INT_MAX;
    for (int searched = 0; searched < min_int(cluster->gpu_count, MOST_GPUS_SEARCHED) && least;) {
        const Node *node = cluster_node_of(cluster, swaps->next_gpu);
        const int first = by_gpu ? swaps->next_gpu : node->first_gpu;
        const int end = by_gpu ? first + 1 : first + node->gpu_count;
        const int cost = pick_partners(swaps, members, first, end);
        if (cost < least && try_swap(swaps, members, swaps->partners, false)) {
            least = cost;
            memcpy(&swaps->best[members.first], &swaps->partners[members.first], size);
        }
        searched += end - first;
        swaps->next_gpu = end % cluster->gpu_count;
    }
    if (least < INT_MAX)
        try_swap(swaps, members, swaps->best, true);
}

void swaps_mend(const Problem *problem, const Conflict *conflicts, int count, Slot *at, Work work)
{
    const Cluster *cluster = problem->cluster;
    AUTO_FREE bool *loose = alloc_array(cluster->workload_count, sizeof *loose);
    AUTO_FREE int *partners = alloc_array(cluster->workload_count, sizeof *partners);
    AUTO_FREE int *best = alloc_array(cluster->workload_count, sizeof *best);
    Swaps swaps = {problem, cluster, work, at, board_new(cluster, at), partners, .best = best};
    for (int i = 0; i < count; i++) {
        const Members members = cluster_members(cluster, conflicts[i].instance.workload);
        for (int m = members.first; m < members.end && !loose[m]; m++) {
            loose[m] = true;
            put(&swaps, m, swaps.at[m], -1);
        }
    }
    for (int w = 0; w < cluster->workload_count && !work_is_spent(work); w++) {
        if (loose[w] && cluster_leads(cluster, w))
            mend(&swaps, cluster_members(cluster, w));
    }
    board_free(&swaps.end);
}
