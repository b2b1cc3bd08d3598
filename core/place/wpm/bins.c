#include "core/place/wpm/bins.h"

#include <stdlib.h>

#include "core/model/rules.h"

enum { MAX_STATES_TRIED = 1 << 21 };

/* The best way to lay out the items that are left, given the slices that are. */
typedef struct {
    bool known;
    bool possible;
    int start; /* of the next item */
    Score score;
    int dislike;
} Completion;

typedef struct {
    const GpuModel *model;
    Goal goal;
    const LayoutItem *items;
    int count;
    Completion *by_free; /* items go in order, so the free slices tell which is next */
} Search;

bool layout_allows(const GpuModel *model, SliceMask slices, const Profile *profile, int start)
{
    const Occupancy outside = {.covered = (SliceMask)~slices};
    return rules_check(model, &outside, profile, start, NULL) == REFUSAL_NONE;
}

static bool is_better(Goal goal, const Completion *a, const Completion *b)
{
    const int order = goal_compare(goal, &a->score, &b->score);
    return !b->possible || order < 0 || (order == 0 && a->dislike < b->dislike);
}

static const Completion *complete(const Search *search, int next, SliceMask slices)
{
    Completion *best = &search->by_free[slices];
    if (best->known)
        return best;
    *best = (Completion){.known = true, .possible = next == search->count};
    if (best->possible)
        return best;
    const LayoutItem *item = &search->items[next];
    for (int i = 0; i < item->profile->start_count; i++) {
        const int start = item->profile->starts[i];
        if (!layout_allows(search->model, slices, item->profile, start))
            continue;
        const SliceMask rest = slices & (SliceMask)~model_mask(search->model, item->profile, start);
        Completion way = *complete(search, next + 1, rest);
        const Wastage wastage = model_wastage(search->model, item->profile, start);
        way.start = start;
        way.dislike += i;
        way.score.of[TERM_WASTAGE] += wastage_total(wastage);
        if (item->old_start != LAYOUT_NO_START && item->old_start != start)
            way.score.of[TERM_MOVED] += item->profile->memory;
        if (way.possible && is_better(search->goal, &way, best))
            *best = way;
    }
    return best;
}

bool layout_find(const GpuModel *model, SliceMask slices, Goal goal, LayoutItem *items, int count)
{
    const Search search = {model, goal, items, count,
                           alloc_array((size_t)slices + 1, sizeof(Completion))};
    const bool possible = complete(&search, 0, slices)->possible;
    for (int i = 0; possible && i < count; i++) {
        items[i].start = search.by_free[slices].start;
        slices &= (SliceMask)~model_mask(model, items[i].profile, items[i].start);
    }
    free(search.by_free);
    return possible;
}

typedef struct {
    const GpuModel *model;
    SliceMask slices;
    LayoutItem items[MODEL_MAX_SLICES];
    int states_tried;
} Survey;

static bool can_join(const Survey *survey, int count, const Profile *profile)
{
    int compute = profile->compute;
    int memory = profile->memory;
    for (int i = 0; i < count; i++) {
        if (!rules_media_compatible(survey->items[i].profile->media, profile->media))
            return false;
        compute += survey->items[i].profile->compute;
        memory += survey->items[i].profile->memory;
    }
    return compute <= slice_count(survey->slices & survey->model->compute_mask) &&
           memory <= slice_count(survey->slices);
}

/* Tries every set that adds profiles from `first` on to the `count` items chosen. */
static bool all_sets_fit(Survey *survey, int count, int first)
{
    bool extended = false;
    for (int p = first; p < survey->model->profile_count; p++) {
        const Profile *profile = &survey->model->profiles[p];
        if (!can_join(survey, count, profile))
            continue;
        extended = true;
        survey->items[count] = (LayoutItem){profile, LAYOUT_NO_START, 0};
        if (!all_sets_fit(survey, count + 1, p))
            return false;
    }
    if (extended)
        return true;
    survey->states_tried += survey->slices + 1;
    return survey->states_tried <= MAX_STATES_TRIED &&
           layout_find(survey->model, survey->slices, GOAL_INITIAL, survey->items, count);
}

bool layout_always_exists(const GpuModel *model, SliceMask slices)
{
    Survey survey = {.model = model, .slices = slices};
    return all_sets_fit(&survey, 0, 0);
}

static SliceMask all_slices(const GpuModel *model)
{
    return (SliceMask)((1U << model->memory) - 1);
}

int bins_free_partitions(const GpuModel *model, SliceMask covered,
                         SliceMask partitions[MODEL_MAX_SLICES])
{
    SliceMask slices = all_slices(model) & (SliceMask)~covered;
    int count = 0;
    for (int start = 0; start < model->memory * model->unit; start += model->unit) {
        for (int p = 0; p < model->profile_count; p++) {
            if (layout_allows(model, slices, &model->profiles[p], start)) {
                partitions[count] = model_mask(model, &model->profiles[p], start);
                slices &= (SliceMask)~partitions[count++];
            }
        }
    }
    return count;
}

int bins_merge_partitions(const GpuModel *model, SliceMask *partitions, int count)
{
    SliceMask merged = 0;
    for (int i = 0; i < count; i++)
        merged |= partitions[i];
    if (count < 2 || !layout_always_exists(model, merged))
        return count;
    partitions[0] = merged;
    return 1;
}

static void add_bin(Bins *bins, const GpuModel *model, int gpu, bool imaginary, SliceMask slices)
{
    ARRAY_PUSH(bins->items, bins->count, bins->capacity,
               (Bin){gpu, imaginary, slices, slice_count(slices & model->compute_mask),
                     slice_count(slices)});
}

static bool all_may_move(const Board *board, const Problem *problem, int gpu)
{
    Instance instances[MODEL_MAX_SLICES];
    for (int i = board_instances(board, gpu, instances); i--;) {
        if (!problem->movable[instances[i].workload])
            return false;
    }
    return true;
}

static void add_bins_of(Bins *bins, const Board *board, const Problem *problem, int gpu)
{
    const GpuModel *model = cluster_model(board->cluster, gpu);
    const SliceMask covered = board->gpus[gpu].occupancy.covered;
    if (!covered) {
        add_bin(bins, model, gpu, false, all_slices(model));
        return;
    }
    SliceMask partitions[MODEL_MAX_SLICES];
    const int count =
        bins_merge_partitions(model, partitions, bins_free_partitions(model, covered, partitions));
    for (int i = 0; i < count; i++)
        add_bin(bins, model, gpu, false, partitions[i]);
    if (all_may_move(board, problem, gpu))
        add_bin(bins, model, gpu, true, all_slices(model));
}

Bins bins_new(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    Bins bins = {.first_of = alloc_array((size_t)cluster->gpu_count + 1, sizeof(int))};
    AUTO(board_free) Board board = board_new(cluster, cluster->at);
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (!gpu_closed(&cluster->gpus[g]) && cluster_model(cluster, g)->profile_count)
            add_bins_of(&bins, &board, problem, g);
        bins.first_of[g + 1] = bins.count;
    }
    return bins;
}

void bins_free(Bins *bins)
{
    free(bins->items);
    free(bins->first_of);
    *bins = (Bins){0};
}
