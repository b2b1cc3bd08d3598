#include "core/place/heuristics/picker.h"

#include <stdlib.h>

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

unsigned picker_utilisation(const Board *board, int gpu)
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

Picker picker_new(const Board *board, PickRule rule, const int *gpus, int count)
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

void picker_free(Picker *picker)
{
    for (int model = 0; model < REGISTRY_MAX_MODELS; model++)
        free(picker->by_model[model].keys);
    free(picker->entrants);
    free(picker->entrant_of);
    *picker = (Picker){0};
}

void picker_refresh(Picker *picker, int gpu)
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

int picker_pick(const Picker *picker, int workload)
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
