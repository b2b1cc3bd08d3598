#include "core/place/heuristics/greedy.h"

#include <stdlib.h>

#include "core/base/sort.h"

/* A key is a priority above an entrant's index. The lowest wins. */
enum { FULL = 1 << 16, INDEX_BITS = 32 };
static const uint64_t NO_FIT = UINT64_MAX;

static int slices_used(const Board *board, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    int used = 0;
    for (int i = board_instances(board, gpu, instances); i--;) {
        const Profile *profile =
            cluster_profile_at(board->cluster, instances[i].workload, instances[i].slot);
        used += profile->compute + profile->memory;
    }
    return used;
}

static unsigned share_of(const GpuModel *model, int slices)
{
    return slices ? (unsigned)(slices * FULL / (model->compute + model->memory)) : 0;
}

/* The paper's joint utilisation, used slices over all slices of both kinds, in 65536ths. */
static unsigned utilisation(const Board *board, int gpu)
{
    return share_of(cluster_model(board->cluster, gpu), slices_used(board, gpu));
}

static uint64_t priority(PickRule rule, const GpuModel *model, const Profile *profile, int used)
{
    if (rule == PICK_FULLEST)
        return (used ? FULL : 2 * FULL + 1) -
               share_of(model, used + profile->compute + profile->memory);
    return rule == PICK_EMPTIEST ? share_of(model, used) : 0;
}

static void score_leaf(const Picker *picker, int index, uint64_t *keys)
{
    const Entrant *entrant = &picker->entrants[index];
    const GpuModel *model = cluster_model(picker->board->cluster, entrant->gpu);
    const Occupancy *occupancy = &picker->board->gpus[entrant->gpu].occupancy;
    const int used = slices_used(picker->board, entrant->gpu);
    const int room =
        used || entrant->was_empty ? model->memory - slice_count(occupancy->covered) : 0;
    for (int p = 0; p < model->profile_count; p++) {
        const Profile *profile = &model->profiles[p];
        const bool fits =
            profile->memory <= room && rules_first_start(model, occupancy, profile) >= 0;
        keys[p] = fits
                      ? priority(picker->rule, model, profile, used) << INDEX_BITS | (unsigned)index
                      : NO_FIT;
    }
}

/* Returns whether the node changed. */
static bool play_match(uint64_t *keys, size_t node, size_t width)
{
    const uint64_t *left = &keys[2 * node * width];
    const uint64_t *right = left + width;
    bool changed = false;
    for (size_t p = 0; p < width; p++) {
        const uint64_t winner = left[p] < right[p] ? left[p] : right[p];
        changed |= keys[node * width + p] != winner;
        keys[node * width + p] = winner;
    }
    return changed;
}

static void hold_tournament(Picker *picker, int model, int entrant_count)
{
    const Cluster *cluster = picker->board->cluster;
    Tournament *tournament = &picker->by_model[model];
    const size_t width = (size_t)cluster->registry->models[model]->profile_count;
    const size_t leaves = (size_t)tournament->leaves;
    tournament->keys = alloc_array(2 * leaves * width, sizeof *tournament->keys);
    for (int i = 0; i < entrant_count; i++) {
        if (cluster->gpus[picker->entrants[i].gpu].model == model)
            score_leaf(picker, i, &tournament->keys[(leaves + picker->entrants[i].leaf) * width]);
    }
    for (size_t node = leaves - 1; node >= 1; node--)
        play_match(tournament->keys, node, width);
}

/* Picks among these open GPUs, as greedy_offer says. */
static Picker picker_new(const Board *board, PickRule rule, const int *gpus, int count)
{
    const Cluster *cluster = board->cluster;
    Picker picker = {.board = board,
                     .rule = rule,
                     .entrants = alloc_array(count, sizeof(Entrant)),
                     .entrant_of = alloc_filled(cluster->gpu_count, -1)};
    for (int i = 0; i < count; i++) {
        const int leaf = picker.by_model[cluster->gpus[gpus[i]].model].leaves++;
        picker.entrants[i] = (Entrant){gpus[i], leaf, !board->gpus[gpus[i]].occupancy.covered};
        picker.entrant_of[gpus[i]] = i;
    }
    for (int model = 0; model < cluster->registry->model_count; model++) {
        if (picker.by_model[model].leaves)
            hold_tournament(&picker, model, count);
    }
    return picker;
}

static void picker_free(Picker *picker)
{
    for (int model = 0; model < REGISTRY_MAX_MODELS; model++)
        free(picker->by_model[model].keys);
    free(picker->entrants);
    free(picker->entrant_of);
    *picker = (Picker){0};
}

/* To be called after each change to a GPU on the board. */
static void picker_refresh(Picker *picker, int gpu)
{
    const int index = picker->entrant_of ? picker->entrant_of[gpu] : -1;
    if (index < 0)
        return;
    const Cluster *cluster = picker->board->cluster;
    const Tournament *tournament = &picker->by_model[cluster->gpus[gpu].model];
    const size_t width = (size_t)cluster_model(cluster, gpu)->profile_count;
    size_t node = (size_t)tournament->leaves + (size_t)picker->entrants[index].leaf;
    score_leaf(picker, index, &tournament->keys[node * width]);
    while (node > 1 && play_match(tournament->keys, node / 2, width))
        node /= 2;
}

/* A GPU with a legal start for the workload, or NO_GPU. */
static int picker_pick(const Picker *picker, int workload)
{
    if (!picker->board)
        return NO_GPU;
    const Registry *registry = picker->board->cluster->registry;
    const Need *need = cluster_need(picker->board->cluster, workload);
    uint64_t best = NO_FIT;
    for (int model = 0; model < registry->model_count; model++) {
        if (!picker->by_model[model].leaves || need->profile_on[model] < 0)
            continue;
        const uint64_t *root =
            &picker->by_model[model].keys[registry->models[model]->profile_count];
        if (root[need->profile_on[model]] < best)
            best = root[need->profile_on[model]];
    }
    return best == NO_FIT ? NO_GPU : picker->entrants[(uint32_t)best].gpu;
}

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
        ranked[i] = (Keyed){utilisation(board, gpus[i]), gpus[i]};
    sort_into(gpus, ranked, count);
}
