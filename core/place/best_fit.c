#include "core/place/best_fit.h"

#include <limits.h>
#include <stdlib.h>

enum {
    WORD_BITS = 64,
    LISTS_PER_PROFILE = FIT_TIERS * MODEL_MAX_SLICES,
    /* A search passes over at most so many GPUs for being beside a replica. */
    MOST_PASSED_OVER = 64,
    /* On a very large node, only the GPUs this near are searched for replicas. */
    NEAR_GPUS = 16,
    /* These outweigh any loss of room. */
    SHARED_NODE_PENALTY = 1 << 12,
    SHARED_GPU_PENALTY = 1 << 13,
};

static int count_lists(const Cluster *cluster)
{
    return cluster->registry->model_count * MODEL_MAX_PROFILES * LISTS_PER_PROFILE;
}

static int count_words(const Cluster *cluster)
{
    return cluster->gpu_count / WORD_BITS + 1;
}

/* A row has a list for each number of free slices. */
static int row_of(int model, int profile, int tier)
{
    return (model * MODEL_MAX_PROFILES + profile) * FIT_TIERS + tier;
}

static FitList *list_of(const BestFit *fit, int row, int free_slices)
{
    return &fit->lists[row * MODEL_MAX_SLICES + free_slices - 1];
}

/* A list is searched from its lowest bit. */
static int position(const BestFit *fit, int tier, int rank)
{
    return tier == 0 ? rank : fit->board.cluster->gpu_count - 1 - rank;
}

static void change_listing(BestFit *fit, int gpu, int change)
{
    const Cluster *cluster = fit->board.cluster;
    const FitGpu *own = &fit->gpus[gpu];
    const int bit = position(fit, own->listed.tier, own->rank);
    for (uint32_t rest = own->listed.profiles; rest; rest &= rest - 1) {
        const int row = row_of(cluster->gpus[gpu].model, __builtin_ctz(rest), own->listed.tier);
        FitList *list = list_of(fit, row, own->listed.free);
        if (!list->ranks)
            list->ranks = alloc_array(count_words(cluster), sizeof *list->ranks);
        list->ranks[bit / WORD_BITS] ^= (uint64_t)1 << bit % WORD_BITS;
        if ((list->count += change) == (change > 0))
            fit->free_counts[row] ^= (SliceMask)(1U << (own->listed.free - 1));
    }
}

/* What is left on a live GPU. */
typedef struct FitRoom {
    int slices;        /* 1 + those that each plain profile alone could still fill, summed */
    uint32_t profiles; /* a bit for each that has a free start */
} FitRoom;

static FitRoom room_left(BestFit *fit, int gpu, SliceMask taken)
{
    const GpuModel *model = cluster_model(fit->board.cluster, gpu);
    FitRoom **known = &fit->room[fit->board.cluster->gpus[gpu].model];
    if (!*known)
        *known = alloc_array((size_t)1 << model->memory, sizeof **known);
    FitRoom *room = &(*known)[taken & ((1U << model->memory) - 1)];
    if (room->slices)
        return *room;
    room->slices = 1;
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        const int count = rules_room_for(model, &(Occupancy){.covered = taken}, profile);
        room->slices += profile->media == MEDIA_PLAIN ? profile->memory * count : 0;
        room->profiles |= (uint32_t)(count > 0) << p;
    }
    return *room;
}

int best_fit_room_lost(BestFit *fit, int gpu, SliceMask taken, SliceMask more)
{
    return room_left(fit, gpu, taken).slices - room_left(fit, gpu, taken | more).slices;
}

/* A bit for each profile that has room. The index may list too much, as board_admit decides. */
static uint32_t profiles_with_room(BestFit *fit, int gpu, SliceMask taken)
{
    const uint32_t fitting = room_left(fit, gpu, taken).profiles;
    const BoardGpu *on = &fit->board.gpus[gpu];
    if (!fitting || !cluster_gpu_is_static(fit->board.cluster, gpu) || on->any_layout)
        return fitting;
    uint32_t idle = 0;
    for (int slice = 0; slice < cluster_model(fit->board.cluster, gpu)->memory; slice++)
        idle |= taken >> slice & 1 ? 0 : 1U << on->layout.profile_at[slice] >> 1;
    return idle;
}

int best_fit_tier(const BestFit *fit, int gpu)
{
    const int node = fit->board.cluster->gpus[gpu].node;
    if (!fit->tiers_by_use)
        return fit->gpus[gpu].tier;
    return fit->board.gpus[gpu].occupancy.covered   ? TIER_GPU_IN_USE
           : fit->node_loads[node]                  ? TIER_NODE_IN_USE
           : fit->board.cluster->nodes[node].bought ? TIER_FOR_SALE
                                                    : TIER_EMPTY_NODE;
}

/* The index is brought up to date only for a search, since most changes are soon taken back. */
static void mark_changed(BestFit *fit, int gpu)
{
    if (!fit->gpus[gpu].changed)
        fit->changed[fit->changed_count++] = gpu;
    fit->gpus[gpu].changed = true;
}

static void relist_changed(BestFit *fit)
{
    const Cluster *cluster = fit->board.cluster;
    while (fit->changed_count) {
        const int gpu = fit->changed[--fit->changed_count];
        FitGpu *own = &fit->gpus[gpu];
        const SliceMask taken = fit->board.gpus[gpu].occupancy.covered | own->reserved;
        const int tier = best_fit_tier(fit, gpu);
        const FitListing now = {tier, cluster_model(cluster, gpu)->memory - slice_count(taken),
                                tier == FIT_CLOSED || gpu_closed(&cluster->gpus[gpu])
                                    ? 0
                                    : profiles_with_room(fit, gpu, taken)};
        own->changed = false;
        if (memcmp(&now, &own->listed, sizeof now) == 0)
            continue;
        change_listing(fit, gpu, -1);
        own->listed = now;
        change_listing(fit, gpu, 1);
    }
}

BestFit best_fit_new(const Cluster *cluster, const int *node_order)
{
    BestFit fit = {board_new(cluster, cluster->at),
                   alloc_array(cluster->gpu_count, sizeof(FitGpu)),
                   .node_loads = alloc_array(cluster->node_count, sizeof(int)),
                   .by_rank = alloc_array(cluster->gpu_count, sizeof(int)),
                   .changed = alloc_array(cluster->gpu_count, sizeof(int)),
                   .lists = alloc_array(count_lists(cluster), sizeof(FitList)),
                   .free_counts =
                       alloc_array(count_lists(cluster) / MODEL_MAX_SLICES, sizeof(SliceMask))};
    for (int n = 0, rank = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[node_order ? node_order[n] : n];
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            fit.by_rank[rank] = gpu;
            fit.gpus[gpu].rank = rank++;
            fit.node_loads[cluster->gpus[gpu].node] +=
                slice_count(fit.board.gpus[gpu].first_slices);
            mark_changed(&fit, gpu);
        }
    }
    return fit;
}

void best_fit_free(BestFit *fit)
{
    for (int i = 0; i < count_lists(fit->board.cluster); i++)
        free(fit->lists[i].ranks);
    for (int m = 0; m < REGISTRY_MAX_MODELS; m++)
        free(fit->room[m]);
    free(fit->lists);
    free(fit->free_counts);
    free(fit->gpus);
    free(fit->node_loads);
    free(fit->by_rank);
    free(fit->changed);
    board_free(&fit->board);
}

void best_fit_assign(BestFit *fit, int gpu, int tier)
{
    fit->gpus[gpu].tier = tier;
    mark_changed(fit, gpu);
}

void best_fit_reserve(BestFit *fit, int gpu, SliceMask reserved)
{
    fit->gpus[gpu].reserved =
        (SliceMask)(reserved & ((1U << cluster_model(fit->board.cluster, gpu)->memory) - 1));
    mark_changed(fit, gpu);
}

void best_fit_set_layout(BestFit *fit, int gpu, const GpuLayout *layout)
{
    fit->board.gpus[gpu].any_layout = !layout;
    if (layout)
        fit->board.gpus[gpu].layout = *layout;
    mark_changed(fit, gpu);
}

static void count_load(BestFit *fit, int gpu, int sign)
{
    const Cluster *cluster = fit->board.cluster;
    const Node *node = cluster_node_of(cluster, gpu);
    const bool turns = (fit->node_loads[cluster->gpus[gpu].node] += sign) == (sign > 0);
    for (int i = 0; turns && fit->tiers_by_use && i < node->gpu_count; i++)
        mark_changed(fit, node->first_gpu + i);
    mark_changed(fit, gpu);
}

void best_fit_add(BestFit *fit, int workload, Slot slot)
{
    board_add(&fit->board, workload, slot);
    count_load(fit, slot.gpu, 1);
}

void best_fit_remove(BestFit *fit, int workload, Slot slot)
{
    board_remove(&fit->board, workload, slot);
    count_load(fit, slot.gpu, -1);
}

/* A bit for each number of free slices, less one, that some GPU with room for the workload has. */
static unsigned free_counts_for(const BestFit *fit, int workload, int tier)
{
    const Need *need = cluster_need(fit->board.cluster, workload);
    unsigned counts = 0;
    for (int m = 0; m < fit->board.cluster->registry->model_count; m++)
        counts |=
            need->profile_on[m] < 0 ? 0 : fit->free_counts[row_of(m, need->profile_on[m], tier)];
    return counts;
}

bool best_fit_may_have_room(BestFit *fit, int workload, int last_tier)
{
    relist_changed(fit);
    unsigned counts = 0;
    for (int tier = 0; tier <= last_tier; tier++)
        counts |= free_counts_for(fit, workload, tier);
    return counts;
}

static bool visit_list(const BestFit *fit, const FitList *list, int tier, FitVisit visit)
{
    const int words = count_words(fit->board.cluster);
    const int turn = visit.first_rank % WORD_BITS;
    for (int word = visit.first_rank / WORD_BITS, seen = 0; seen < list->count;
         word = word + 1 == words ? 0 : word + 1) {
        const uint64_t bits = list->ranks[word];
        for (uint64_t rest = turn ? bits >> turn | bits << (WORD_BITS - turn) : bits; rest;
             rest &= rest - 1, seen++) {
            const int bit = word * WORD_BITS + (__builtin_ctzll(rest) + turn) % WORD_BITS;
            if (!visit.look(visit.context, fit->by_rank[position(fit, tier, bit)]))
                return false;
        }
    }
    return true;
}

void best_fit_visit(BestFit *fit, int workload, int tier, FitVisit visit)
{
    const Cluster *cluster = fit->board.cluster;
    const Need *need = cluster_need(cluster, workload);
    relist_changed(fit);
    for (unsigned rest = free_counts_for(fit, workload, tier); rest; rest &= rest - 1) {
        for (int m = 0; m < cluster->registry->model_count; m++) {
            if (need->profile_on[m] >= 0 &&
                !visit_list(
                    fit,
                    list_of(fit, row_of(m, need->profile_on[m], tier), __builtin_ctz(rest) + 1),
                    tier, visit))
                return;
        }
    }
}

typedef struct {
    BestFit *fit;
    Members members;
    FitSearch search;
    Slot *slots;
    Slot *trial;
    int least_loss;
    int choices;
    int passed_over;
} Choice;

static int sharing_penalty(const Choice *choice, int gpu)
{
    const Board *board = &choice->fit->board;
    const Cluster *cluster = board->cluster;
    const Node *node = cluster_node_of(cluster, gpu);
    const int service = cluster->workloads[choice->members.first].service;
    const int end = min_int(node->first_gpu + node->gpu_count, gpu + NEAR_GPUS);
    int penalty = 0;
    for (int g = max_int(node->first_gpu, gpu - NEAR_GPUS);
         choice->search.apart && service != NO_SERVICE && g < end; g++) {
        for (SliceMask rest = board->gpus[g].first_slices; rest; rest &= (SliceMask)(rest - 1)) {
            if (cluster->workloads[board->gpus[g].owner[slice_first(rest)]].service == service)
                penalty |= g == gpu ? SHARED_GPU_PENALTY : SHARED_NODE_PENALTY;
        }
    }
    return penalty;
}

/* These two fill `trial`, and give the room that it takes away, or INT_MAX if it does not fit. */

static int try_single(const Choice *choice, int gpu)
{
    BestFit *fit = choice->fit;
    const int workload = choice->members.first;
    const Profile *profile = cluster_profile(fit->board.cluster, workload, gpu);
    const SliceMask taken = fit->board.gpus[gpu].occupancy.covered | fit->gpus[gpu].reserved;
    int least = INT_MAX;
    for (int i = 0; i < profile->start_count; i++) {
        const Slot slot = slot_at(gpu, profile->starts[i]);
        const SliceMask mask = slices_at(fit->board.cluster, workload, slot);
        if (mask & taken)
            continue;
        const int loss = best_fit_room_lost(fit, gpu, taken, mask);
        if (loss >= least)
            continue;
        const RefusalKind refusal = board_admit(&fit->board, workload, slot).kind;
        if (refusal > REFUSAL_NO_IDLE) /* no other start on this GPU would do */
            break;
        if (refusal == REFUSAL_NONE) {
            least = loss;
            choice->trial[0] = slot;
        }
    }
    return least;
}

static int try_group(const Choice *choice, int gpu)
{
    BestFit *fit = choice->fit;
    const Members members = choice->members;
    for (int m = members.first; m < members.end; m++)
        choice->trial[m - members.first] = SLOT_PENDING;
    int refused;
    if (board_fit_group(&fit->board, members, gpu, choice->trial, &refused).kind != REFUSAL_NONE)
        return INT_MAX;
    for (int m = members.first; m < members.end; m++) {
        const Slot slot = choice->trial[m - members.first];
        if (slices_at(fit->board.cluster, m, slot) & fit->gpus[slot.gpu].reserved)
            return INT_MAX;
    }
    return 0;
}

/* Whether the search should go on. */
static bool consider(void *context, int gpu)
{
    Choice *choice = context;
    const int count = choice->members.end - choice->members.first;
    choice->fit->tried += count;
    const int loss = count == 1 ? try_single(choice, gpu) : try_group(choice, gpu);
    if (loss == INT_MAX)
        return true;
    const int penalty = sharing_penalty(choice, gpu);
    if (loss + penalty < choice->least_loss) {
        choice->least_loss = loss + penalty;
        for (int i = 0; i < count; i++)
            choice->slots[i] = choice->trial[i];
    }
    *(penalty ? &choice->passed_over : &choice->choices) += 1;
    return choice->choices < (count == 1 ? choice->search.choices : 1) &&
           choice->passed_over < MOST_PASSED_OVER;
}

bool best_fit_find(BestFit *fit, Members members, FitSearch search, Slot *slots)
{
    Choice choice = {fit,
                     members,
                     search,
                     slots,
                     alloc_array(members.end - members.first, sizeof(Slot)),
                     .least_loss = INT_MAX};
    for (int tier = 0; tier <= search.last_tier && choice.least_loss == INT_MAX; tier++)
        best_fit_visit(fit, members.first, tier, (FitVisit){consider, &choice, 0});
    free(choice.trial);
    return choice.least_loss != INT_MAX;
}
