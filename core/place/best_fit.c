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

static FitList *list_of(const BestFit *fit, int model, int profile, int tier, int free_slices)
{
    return &fit->lists[(model * MODEL_MAX_PROFILES + profile) * LISTS_PER_PROFILE +
                       tier * MODEL_MAX_SLICES + free_slices - 1];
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
    const int bit = position(fit, own->listed_tier, own->rank);
    for (uint32_t rest = own->listed_profiles; rest; rest &= rest - 1) {
        FitList *list = list_of(fit, cluster->gpus[gpu].model, __builtin_ctz(rest),
                                own->listed_tier, own->listed_free);
        if (!list->ranks)
            list->ranks = alloc_array(count_words(cluster), sizeof *list->ranks);
        list->ranks[bit / WORD_BITS] ^= (uint64_t)1 << bit % WORD_BITS;
        list->count += change;
    }
}

/* A bit for each profile that has room. The index may list too much, as board_admit decides. */
static uint32_t profiles_with_room(const BestFit *fit, int gpu, SliceMask taken)
{
    const Cluster *cluster = fit->board.cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    uint32_t profiles = 0;
    if (cluster_gpu_is_static(cluster, gpu)) {
        IdleInstance idle[MODEL_MAX_SLICES];
        for (int i = board_idle(&fit->board, gpu, idle); i-- > 0;)
            profiles |= 1U << (idle[i].profile - model->profiles);
        return profiles;
    }
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        for (int i = 0; i < profile->start_count && !(profiles >> p); i++)
            profiles |= (uint32_t) !(model_mask(model, profile, profile->starts[i]) & taken) << p;
    }
    return profiles;
}

static void relist(BestFit *fit, int gpu)
{
    const Cluster *cluster = fit->board.cluster;
    FitGpu *own = &fit->gpus[gpu];
    const SliceMask taken = fit->board.gpus[gpu].occupancy.covered | own->reserved;
    change_listing(fit, gpu, -1);
    own->listed_tier = own->tier;
    own->listed_free = cluster_model(cluster, gpu)->memory - slice_count(taken);
    const bool open =
        own->tier != FIT_CLOSED && own->listed_free && !gpu_closed(&cluster->gpus[gpu]);
    own->listed_profiles = open ? profiles_with_room(fit, gpu, taken) : 0;
    change_listing(fit, gpu, 1);
}

BestFit best_fit_new(const Cluster *cluster, const int *node_order)
{
    BestFit fit = {board_new(cluster, cluster->at), alloc_array(cluster->gpu_count, sizeof(FitGpu)),
                   alloc_array(cluster->gpu_count, sizeof(int)),
                   .lists = alloc_array(count_lists(cluster), sizeof(FitList))};
    for (int n = 0, rank = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[node_order ? node_order[n] : n];
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            fit.by_rank[rank] = gpu;
            fit.gpus[gpu].rank = rank++;
            relist(&fit, gpu);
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
    free(fit->gpus);
    free(fit->by_rank);
    board_free(&fit->board);
}

void best_fit_assign(BestFit *fit, int gpu, int tier)
{
    fit->gpus[gpu].tier = tier;
    relist(fit, gpu);
}

void best_fit_reserve(BestFit *fit, int gpu, SliceMask reserved)
{
    fit->gpus[gpu].reserved = reserved;
    relist(fit, gpu);
}

void best_fit_add(BestFit *fit, int workload, Slot slot)
{
    board_add(&fit->board, workload, slot);
    relist(fit, slot.gpu);
}

void best_fit_remove(BestFit *fit, int workload, Slot slot)
{
    board_remove(&fit->board, workload, slot);
    relist(fit, slot.gpu);
}

/* The slices that each plain profile alone could still fill, summed, plus 1. */
static int room_left(BestFit *fit, int gpu, SliceMask covered)
{
    const GpuModel *model = cluster_model(fit->board.cluster, gpu);
    int **known = &fit->room[fit->board.cluster->gpus[gpu].model];
    if (!*known)
        *known = alloc_array((size_t)1 << model->memory, sizeof **known);
    int *room = &(*known)[covered];
    if (*room)
        return *room;
    *room = 1;
    for (const Profile *profile = model->profiles; profile < model->profiles + model->profile_count;
         profile++) {
        if (profile->media == MEDIA_PLAIN)
            *room +=
                profile->memory * rules_room_for(model, &(Occupancy){.covered = covered}, profile);
    }
    return *room;
}

typedef struct {
    BestFit *fit;
    Members members;
    FitSearch search;
    int tier;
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
        const int loss = room_left(fit, gpu, taken) - room_left(fit, gpu, taken | mask);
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
static bool consider(Choice *choice, int gpu)
{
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

static bool consider_list(Choice *choice, const FitList *list)
{
    const BestFit *fit = choice->fit;
    for (int word = 0, seen = 0; seen < list->count; word++) {
        for (uint64_t rest = list->ranks[word]; rest; rest &= rest - 1, seen++) {
            const int bit = word * WORD_BITS + __builtin_ctzll(rest);
            if (!consider(choice, fit->by_rank[position(fit, choice->tier, bit)]))
                return false;
        }
    }
    return true;
}

static void consider_tier(Choice *choice)
{
    const Cluster *cluster = choice->fit->board.cluster;
    const Need *need = cluster_need(cluster, choice->members.first);
    bool going = true;
    for (int free_slices = 1; going && free_slices <= MODEL_MAX_SLICES; free_slices++) {
        for (int m = 0; going && m < cluster->registry->model_count; m++) {
            if (need->profile_on[m] >= 0)
                going = consider_list(choice, list_of(choice->fit, m, need->profile_on[m],
                                                      choice->tier, free_slices));
        }
    }
}

bool best_fit_find(BestFit *fit, Members members, FitSearch search, Slot *slots)
{
    Choice choice = {fit,
                     members,
                     search,
                     0,
                     slots,
                     alloc_array(members.end - members.first, sizeof(Slot)),
                     .least_loss = INT_MAX};
    for (; choice.tier <= search.last_tier && choice.least_loss == INT_MAX; choice.tier++)
        consider_tier(&choice);
    free(choice.trial);
    return choice.least_loss != INT_MAX;
}
