#include "core/plan/repair.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "core/problem/objective.h"
#include "core/problem/ranking.h"
#include "core/problem/repartition.h"

/* What makes one spot worse than another, from the most to the least. */
enum { OPENS_NODE = 1 << 12, OPENS_GPU = 1 << 8, WASTES = 1 << 4, WAITS = 1 << 3 };

typedef struct {
    const Problem *problem;
    const Cluster *cluster;
    Slot *at;
    bool *held;
    Board now;
    Board end;       /* with the workloads that are settled */
    bool *rebuilt;   /* by node: it gets another layout */
    bool *frozen;    /* by node: it cannot, since a workload stays on it */
    int *node_use;   /* by node: its instances on `end` */
    bool *loose;     /* by workload, on the first of a group: it needs another place */
    Slot *slots;     /* a buffer, for the members of one group */
    int *partners;   /* by workload: the one that it is to swap with */
    int next_gpu;    /* where the next search for partners begins */
    bool saves_gpus; /* rather than moves */
    Claim *claims;
    int claim_count;
} Repair;

static void settle(Repair *repair, Members members, const Slot *slots)
{
    for (int m = members.first; m < members.end; m++) {
        const Slot slot = repair->at[m] = slots[m - members.first];
        if (slot_pending(slot))
            continue;
        board_add(&repair->end, m, slot);
        repair->node_use[repair->cluster->gpus[slot.gpu].node]++;
    }
}

static bool stays(const Repair *repair, Members members)
{
    bool same = true;
    for (int m = members.first; m < members.end; m++)
        same &= slot_equal(repair->at[m], repair->cluster->at[m]);
    return same;
}

/* Whether the workloads may arrive at the slots in the buffer, of which those that are pending get
 * filled in on this GPU's node. */
static bool fits(Repair *repair, Members members, int gpu)
{
    int refused;
    return board_fit_group(&repair->end, members, gpu, repair->slots, &refused).kind ==
           REFUSAL_NONE;
}

static bool fits_at(Repair *repair, Members members, const Slot *at)
{
    bool whole = true;
    for (int m = members.first; m < members.end; m++) {
        repair->slots[m - members.first] = at[m];
        whole &= !slot_pending(at[m]) && at[m].mark == MARK_NONE;
    }
    return whole && fits(repair, members, at[members.first].gpu);
}

/* Whether it is above a limit among those that are settled. */
static bool is_crowded(const Repair *repair, int workload)
{
    const Cluster *cluster = repair->cluster;
    const int gpu = cluster->at[workload].gpu;
    Level level;
    return board_limit_reached(&repair->end, workload, gpu, &level, NULL);
}

static void change_layouts(Repair *repair)
{
    const Cluster *cluster = repair->cluster;
    Schedule steps = {0};
    repartition_add_steps(cluster, repair->at, &steps);
    for (const Step *step = steps.steps; step != END_OF(steps.steps, steps.count); step++) {
        repair->rebuilt[step->node] = !repair->frozen[step->node];
        if (repair->rebuilt[step->node])
            schedule_repartition(&steps, step, &repair->end);
    }
    schedule_free(&steps);
}

/* Those that cannot go come first, then those that need not, and last those that arrive. */
typedef enum { TURN_FIXED, TURN_STAYING, TURN_ARRIVING, TURN_COUNT } Turn;

static void settle_or_loosen(Repair *repair, Members members, Turn turn)
{
    const int first = members.first;
    const Slot *home = &repair->cluster->at[first];
    const bool fixed = repair->held[first] || !repair->problem->movable[first];
    if (turn != (fixed ? TURN_FIXED : stays(repair, members) ? TURN_STAYING : TURN_ARRIVING))
        return;
    if (slot_gone(repair->at[first]))
        return;
    const bool must_leave =
        repair->problem->goal == GOAL_SPREAD && !slot_pending(*home) && is_crowded(repair, first);
    if (turn == TURN_FIXED || (turn == TURN_STAYING && !must_leave))
        settle(repair, members, home);
    else if (turn == TURN_ARRIVING && fits_at(repair, members, repair->at))
        settle(repair, members, repair->slots);
    else
        repair->loose[first] = true;
}

static int cost_of_slots(const Repair *repair, Members members)
{
    const Cluster *cluster = repair->cluster;
    const int node = cluster->gpus[repair->slots[0].gpu].node;
    const bool paid =
        cluster->nodes[node].bought || objective_has(&repair->problem->objective, TERM_NODE_COST);
    int cost = paid && !repair->node_use[node] ? OPENS_NODE : 0;
    for (int m = members.first; m < members.end; m++) {
        const Slot slot = repair->slots[m - members.first];
        const GpuModel *model = cluster_model(cluster, slot.gpu);
        const bool shares =
            m > members.first && slot.gpu == repair->slots[m - members.first - 1].gpu;
        cost += OPENS_GPU * (!shares && !repair->end.gpus[slot.gpu].occupancy.covered) +
                WASTES * wastage_total(model_wastage(model, cluster_profile_at(cluster, m, slot),
                                                     slot.start)) +
                WAITS * (board_check(&repair->now, m, slot).kind != REFUSAL_NONE);
    }
    return cost;
}

/* The cheapest slots there are, in `best`. INT_MAX if there are none. */
static int find_slots(Repair *repair, Members members, Slot *best)
{
    const Cluster *cluster = repair->cluster;
    const int count = members.end - members.first;
    int least = INT_MAX;
    for (int gpu = 0; gpu < cluster->gpu_count && least; gpu++) {
        const Profile *profile = cluster_profile(cluster, members.first, gpu);
        const SliceMask covered = repair->end.gpus[gpu].occupancy.covered;
        if (!profile ||
            slice_count(covered) + profile->memory > cluster_model(cluster, gpu)->memory ||
            (!covered && least < OPENS_GPU))
            continue;
        for (int i = 0; i < profile->start_count; i++) {
            for (int m = 0; m < count; m++)
                repair->slots[m] = m ? SLOT_PENDING : slot_at(gpu, profile->starts[i]);
            const int cost = fits(repair, members, gpu) ? cost_of_slots(repair, members) : INT_MAX;
            if (cost < least) {
                least = cost;
                memcpy(best, repair->slots, (size_t)count * sizeof *best);
            }
        }
    }
    return least;
}

static bool may_displace(const Repair *repair, int workload, int other, bool movers_only)
{
    const Slot slot = repair->at[other];
    return repair->problem->kinds.of[other] == repair->problem->kinds.of[workload] &&
           repair->problem->movable[other] && !repair->held[other] && slot.mark == MARK_NONE &&
           repair->cluster->workloads[other].group == NO_LABEL &&
           !(movers_only && slot_equal(slot, repair->cluster->at[other]));
}

/* For each member, another workload of its kind on these GPUs. */
static bool pick_partners(Repair *repair, Members members, int first_gpu, int end_gpu,
                          bool movers_only)
{
    int missing = members.end - members.first;
    for (int m = members.first; m < members.end; m++)
        repair->partners[m] = NO_WORKLOAD;
    for (int gpu = first_gpu; gpu < end_gpu && missing; gpu++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(&repair->end, gpu, instances); i-- > 0;) {
            int m = members.first;
            while (m < members.end &&
                   (repair->partners[m] != NO_WORKLOAD ||
                    !may_displace(repair, m, instances[i].workload, movers_only)))
                m++;
            if (m == members.end)
                continue;
            repair->partners[m] = instances[i].workload;
            repair->slots[m - members.first] = instances[i].slot;
            missing--;
        }
    }
    return !missing;
}

static void unsettle(Repair *repair, int workload, Slot slot)
{
    board_remove(&repair->end, workload, slot);
    repair->node_use[repair->cluster->gpus[slot.gpu].node]--;
}

/* The members take their partners' slots, which are in the buffer, and those the ones they wanted.
 */
static bool swap_with_partners(Repair *repair, Members members)
{
    const int *partners = repair->partners;
    int m;
    for (m = members.first; m < members.end; m++)
        unsettle(repair, partners[m], repair->at[partners[m]]);
    for (m = members.first;
         m < members.end &&
         board_admit(&repair->end, partners[m], repair->at[m]).kind == REFUSAL_NONE;
         m++)
        board_add(&repair->end, partners[m], repair->at[m]);
    const bool swaps = m == members.end && fits(repair, members, repair->slots[0].gpu);
    while (m-- > members.first)
        board_remove(&repair->end, partners[m], repair->at[m]);
    for (m = members.first; m < members.end; m++)
        settle(repair, (Members){partners[m], partners[m] + 1},
               &repair->at[swaps ? m : partners[m]]);
    if (swaps)
        settle(repair, members, repair->slots);
    return swaps;
}

/* Leaves the same slots taken as were wanted. With `movers_only` it displaces nothing that would
 * have stayed. */
static bool try_swap(Repair *repair, Members members, bool movers_only)
{
    const Cluster *cluster = repair->cluster;
    bool possible = !stays(repair, members);
    for (int m = members.first; m < members.end; m++)
        possible &= !slot_pending(repair->at[m]) && repair->at[m].mark == MARK_NONE &&
                    board_check(&repair->end, m, repair->at[m]).kind == REFUSAL_NONE;
    const bool by_gpu =
        members.end - members.first == 1 || cluster->workloads[members.first].same_gpu;
    for (int tried = 0; possible && tried < cluster->gpu_count;) {
        const int gpu = repair->next_gpu;
        const Node *node = cluster_node_of(cluster, gpu);
        const int end = by_gpu ? gpu + 1 : node->first_gpu + node->gpu_count;
        if (pick_partners(repair, members, by_gpu ? gpu : node->first_gpu, end, movers_only) &&
            swap_with_partners(repair, members))
            return true;
        tried += end - gpu;
        repair->next_gpu = end % cluster->gpu_count;
    }
    return false;
}

/* False if it has to stay where others were to go. */
static bool find_place(Repair *repair, Members members)
{
    const Slot *home = repair->cluster->at;
    Slot *best = alloc_array((size_t)members.end - (size_t)members.first, sizeof *best);
    const int cost = find_slots(repair, members, best);
    const bool may_stay = fits_at(repair, members, home) &&
                          !repair->rebuilt[repair->cluster->gpus[home[members.first].gpu].node];
    const bool stay = may_stay && (cost == INT_MAX ||
                                   cost_of_slots(repair, members) / OPENS_GPU <= cost / OPENS_GPU);
    if (stay || cost < INT_MAX)
        settle(repair, members, stay ? repair->slots : best);
    free(best);
    if (stay || cost < INT_MAX || try_swap(repair, members, false))
        return true;
    for (int m = members.first; m < members.end; m++) {
        repair->at[m] = SLOT_PENDING;
        repair->held[m] = !slot_pending(home[m]);
    }
    return slot_pending(home[members.first]);
}

static bool run_pass(Repair *repair)
{
    const Cluster *cluster = repair->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        repair->loose[w] = false;
        if (repair->held[w] && !slot_pending(cluster->at[w]))
            repair->frozen[cluster->gpus[cluster->at[w].gpu].node] = true;
        if (repair->held[w] && !slot_gone(repair->at[w]))
            repair->at[w] = SLOT_PENDING;
    }
    memset(repair->node_use, 0, (size_t)cluster->node_count * sizeof(int));
    memset(repair->rebuilt, 0, (size_t)cluster->node_count);
    repair->end = board_new(cluster, NULL);
    change_layouts(repair);
    for (Turn turn = 0; turn < TURN_COUNT; turn++) {
        for (int i = 0; i < repair->claim_count; i++)
            settle_or_loosen(repair, repair->claims[i].members, turn);
    }
    for (int i = 0; i < repair->claim_count; i++) {
        const Members members = repair->claims[i].members;
        if (repair->loose[members.first])
            repair->loose[members.first] =
                !try_swap(repair, members, true) &&
                !(repair->saves_gpus && try_swap(repair, members, false));
    }
    bool settled = true;
    for (int i = 0; i < repair->claim_count; i++) {
        if (repair->loose[repair->claims[i].members.first])
            settled &= find_place(repair, repair->claims[i].members);
    }
    board_free(&repair->end);
    return settled;
}

void repair_placement(const Problem *problem, Slot *at, bool *held)
{
    const Cluster *cluster = problem->cluster;
    Repair repair = {problem,
                     cluster,
                     at,
                     .now = board_new(cluster, cluster->at),
                     .rebuilt = alloc_array(cluster->node_count, sizeof(bool)),
                     .frozen = alloc_array(cluster->node_count, sizeof(bool)),
                     .node_use = alloc_array(cluster->node_count, sizeof(int)),
                     .loose = alloc_array(cluster->workload_count, sizeof(bool)),
                     .slots = alloc_array(cluster->workload_count, sizeof(Slot))};
    repair.held = held;
    repair.partners = alloc_array(cluster->workload_count, sizeof(int));
    const Term *term = problem->objective.terms;
    while (*term != TERM_GPUS && *term != TERM_NODE_COST && *term != TERM_MOVED &&
           term + 1 < problem->objective.terms + problem->objective.count)
        term++;
    repair.saves_gpus = *term != TERM_MOVED;
    repair.claim_count = ranking_list(cluster, &repair.claims);
    /* Each further pass holds more workloads. */
    while (!run_pass(&repair))
        continue;
    board_free(&repair.now);
    void *const arrays[] = {repair.rebuilt, repair.frozen, repair.node_use, repair.loose,
                            repair.slots,   repair.claims, repair.partners};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
}
