#include "core/place/wpm/bins.h"

#include <stdlib.h>

#include "core/place/wpm/layout.h"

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
