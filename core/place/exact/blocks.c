#include "core/place/exact/blocks.h"

#include <stdlib.h>

#include "core/problem/repartition.h"

enum { UNKNOWN = -2 };

static const SliceBlock BLANK = {.shape = NONE, .child = {NONE, NONE}};

Blocks *blocks_new(const Problem *problem, const Classes *classes, const Detail *detail, bool reuse,
                   Error *error)
{
    Blocks *blocks = alloc_array(1, sizeof *blocks);
    blocks->problem = problem;
    blocks->classes = classes;
    blocks->reuse = reuse;
    blocks->all_may_leave = true;
    for (int w = 0; w < problem->cluster->workload_count; w++)
        blocks->all_may_leave &=
            slot_pending(problem->cluster->at[w]) || classes->items[classes->of[w]].actions;
    blocks->board = board_new(problem->cluster, problem->cluster->at);
    blocks->sites = sites_new(problem, classes, detail);
    if (!shapes_build(&blocks->shapes, problem, classes, &blocks->sites, error)) {
        blocks_free(blocks);
        return NULL;
    }
    return blocks;
}

void blocks_free(Blocks *blocks)
{
    if (!blocks)
        return;
    board_free(&blocks->board);
    sites_free(&blocks->sites);
    shapes_free(&blocks->shapes);
    keymap_free(&blocks->index);
    free(blocks->blocks);
    free(blocks->empty);
    free(blocks);
}

static int intern(Blocks *blocks, SliceBlock block)
{
    const int a = block.child[0];
    const int b = block.child[1];
    block.child[0] = max_int(a, b);
    block.child[1] = min_int(a, b);
    for (int side = 0; side < 2 && block.child[side] != NONE; side++) {
        block.media |= blocks->blocks[block.child[side]].media;
        block.held_media |= blocks->blocks[block.child[side]].held_media;
    }
    if (block.shape != NONE)
        block.media |= blocks->shapes.shapes[block.shape].media;
    const int index = keymap_intern(&blocks->index, &block, sizeof block, blocks->count);
    if (index == blocks->count)
        ARRAY_PUSH(blocks->blocks, blocks->count, blocks->capacity, block);
    return index;
}

int blocks_empty(Blocks *blocks, int shape)
{
    if (shape == NONE)
        return NONE;
    while (blocks->empty_count <= shape)
        ARRAY_PUSH(blocks->empty, blocks->empty_count, blocks->empty_capacity, UNKNOWN);
    if (blocks->empty[shape] == UNKNOWN) {
        SliceBlock block = BLANK;
        block.shape = shape;
        for (int side = 0; side < 2; side++)
            block.child[side] = blocks_empty(blocks, blocks->shapes.shapes[shape].child[side]);
        blocks->empty[shape] = intern(blocks, block);
    }
    return blocks->empty[shape];
}

typedef struct {
    Blocks *blocks;
    int gpu;
    bool open;     /* takes new instances */
    bool reusable; /* also where something has left */
    SliceMask fixed;
    SliceMask covered;       /* in this view */
    const GpuLayout *layout; /* NULL on a live node */
    GpuBlocks result;
} Reading;

static int held_block(const Reading *reading, int shape, int workload)
{
    Blocks *blocks = reading->blocks;
    const Cluster *cluster = blocks->problem->cluster;
    const Slot at = cluster->at[workload];
    const Profile *profile = cluster_profile_at(cluster, workload, at);
    SliceBlock block = BLANK;
    block.type = BLOCK_HELD;
    block.class = blocks->classes->of[workload];
    block.size = profile->memory;
    block.wastage = wastage_total(model_wastage(cluster_model(cluster, at.gpu), profile, at.start));
    block.stranded = cluster->gpus[at.gpu].drained ? profile->memory : 0;
    block.unresized = at.mark == MARK_OLD_SIZE;
    block.site = blocks->classes->items[block.class].detailed ? blocks->sites.of[at.gpu] : 0;
    if (reading->reusable) {
        block.media = block.held_media = 1U << profile->media;
        block.shape = shape;
    }
    return intern(blocks, block);
}

/* On a static node, the instance that fills this position, or NULL. */
static const Profile *instance_at(const Reading *reading, const Position *position)
{
    const GpuModel *model = cluster_model(reading->blocks->problem->cluster, reading->gpu);
    const int index = reading->layout->profile_at[slice_first(position->mask)] - 1;
    return index >= 0 && model->profiles[index].memory == slice_count(position->mask)
               ? &model->profiles[index]
               : NULL;
}

static int read_position(Reading *reading, int index)
{
    Blocks *blocks = reading->blocks;
    const GpuModel *model = cluster_model(blocks->problem->cluster, reading->gpu);
    const Position *position = &reading->result.tree->positions[index];
    const BoardGpu *on = &blocks->board.gpus[reading->gpu];
    const SliceMask covered = reading->covered & position->mask;
    const Profile *instance = reading->layout ? instance_at(reading, position) : NULL;
    const int shape = !reading->layout ? position->shape
                      : instance
                          ? shapes_of_instance(&blocks->shapes, reading->result.tree, model,
                                               instance, slice_first(position->mask) * model->unit)
                          : NONE;
    if (!covered && (instance || !reading->layout || position->child[0] == NONE))
        return reading->open ? blocks_empty(blocks, shape) : NONE;
    if (covered == position->mask && slice_count(on->first_slices & covered) == 1)
        return reading->fixed & covered
                   ? NONE
                   : held_block(reading, shape, on->owner[slice_first(covered)]);
    SliceBlock block = BLANK;
    block.type = BLOCK_MIXED;
    for (int side = 0; side < 2; side++)
        block.child[side] = read_position(reading, position->child[side]);
    reading->result.swapped |= (uint32_t)(block.child[0] < block.child[1]) << index;
    if (block.child[0] == NONE && block.child[1] == NONE)
        return NONE;
    if (reading->reusable && !(reading->fixed & position->mask) && shape != NONE &&
        blocks->shapes.shapes[shape].option_count)
        block.shape = shape;
    return intern(blocks, block);
}

SliceMask blocks_fixed(const Blocks *blocks, int gpu)
{
    const BoardGpu *on = &blocks->board.gpus[gpu];
    unsigned fixed = 0;
    for (SliceMask rest = blocks->all_may_leave ? 0 : on->occupancy.covered; rest;
         rest &= (SliceMask)(rest - 1)) {
        if (!blocks->classes->items[blocks->classes->of[on->owner[slice_first(rest)]]].actions)
            fixed |= 1U << slice_first(rest);
    }
    return (SliceMask)fixed;
}

GpuBlocks blocks_of_new_layout(Blocks *blocks, int gpu, const char *uniform)
{
    const Cluster *cluster = blocks->problem->cluster;
    uniform = cluster_mig_is_off(cluster, gpu) ? NULL : uniform;
    const GpuLayout layout =
        uniform ? repartition_uniform(cluster_model(cluster, gpu), uniform) : (GpuLayout){0};
    Reading reading = {blocks, gpu, .open = true, .layout = uniform ? &layout : NULL,
                       .result.tree = &blocks->shapes.trees[blocks->sites.of[gpu]]};
    reading.result.block = gpu_closed(&cluster->gpus[gpu]) ? NONE : read_position(&reading, 0);
    return reading.result;
}

GpuBlocks blocks_of_gpu(Blocks *blocks, int gpu, View view)
{
    const Cluster *cluster = blocks->problem->cluster;
    const BoardGpu *on = &blocks->board.gpus[gpu];
    Reading reading = {blocks, gpu, .open = !gpu_closed(&cluster->gpus[gpu]),
                       .fixed = blocks_fixed(blocks, gpu),
                       .layout = cluster_gpu_is_static(cluster, gpu) ? &on->layout : NULL};
    reading.reusable = reading.open && blocks->reuse;
    reading.covered = view == VIEW_CLEARED && reading.open ? reading.fixed : on->occupancy.covered;
    GpuBlocks *result = &reading.result;
    result->tree = &blocks->shapes.trees[blocks->sites.of[gpu]];
    result->in_use = reading.fixed != 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        if (on->occupancy.by_media[use] & (reading.reusable ? reading.fixed : reading.covered))
            result->fixed_media |= 1U << use;
    }
    result->block = cluster->gpus[gpu].whole ? NONE : read_position(&reading, 0);
    return *result;
}
