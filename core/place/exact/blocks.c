#include "core/place/exact/blocks.h"

#include <stdlib.h>

enum { UNKNOWN = -2 };

static const Block BLANK = {.shape = NONE, .child = {NONE, NONE}};

Blocks *blocks_new(const Problem *problem, const Classes *classes, bool reuse, Error *error)
{
    Blocks *blocks = alloc_array(1, sizeof *blocks);
    blocks->problem = problem;
    blocks->classes = classes;
    blocks->reuse = reuse;
    blocks->board = board_new(problem->cluster, problem->cluster->at);
    if (!shapes_build(&blocks->shapes, problem, classes, error)) {
        blocks_free(blocks);
        return NULL;
    }
    blocks->empty = alloc_filled(blocks->shapes.shape_count, UNKNOWN);
    return blocks;
}

void blocks_free(Blocks *blocks)
{
    if (!blocks)
        return;
    board_free(&blocks->board);
    shapes_free(&blocks->shapes);
    keymap_free(&blocks->index);
    free(blocks->blocks);
    free(blocks->empty);
    free(blocks);
}

static int intern(Blocks *blocks, Block block)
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
    if (blocks->empty[shape] == UNKNOWN) {
        Block block = BLANK;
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
    SliceMask covered; /* in this view */
    GpuBlocks result;
} Reading;

static int held_block(const Reading *reading, const Position *position, int workload)
{
    Blocks *blocks = reading->blocks;
    const Cluster *cluster = blocks->problem->cluster;
    const Slot at = cluster->at[workload];
    const Profile *profile = cluster_profile_at(cluster, workload, at);
    Block block = BLANK;
    block.type = BLOCK_HELD;
    block.class = blocks->classes->of[workload];
    block.size = profile->memory;
    block.wastage = wastage_total(model_wastage(cluster_model(cluster, at.gpu), profile, at.start));
    block.stranded = cluster->gpus[at.gpu].drained ? profile->memory : 0;
    if (reading->reusable) {
        block.media = block.held_media = 1U << profile->media;
        block.shape = position->shape;
    }
    return intern(blocks, block);
}

static int read_position(Reading *reading, int index)
{
    Blocks *blocks = reading->blocks;
    const Position *position = &reading->result.tree->positions[index];
    const BoardGpu *on = &blocks->board.gpus[reading->gpu];
    const SliceMask covered = reading->covered & position->mask;
    if (!covered)
        return reading->open ? blocks_empty(blocks, position->shape) : NONE;
    if (covered == position->mask && slice_count(on->first_slices & covered) == 1) {
        const int workload = on->owner[slice_first(covered)];
        return blocks->problem->movable[workload] ? held_block(reading, position, workload) : NONE;
    }
    Block block = BLANK;
    block.type = BLOCK_MIXED;
    for (int side = 0; side < 2; side++) {
        block.child[side] = read_position(reading, position->child[side]);
        reading->result.block[position->child[side]] = block.child[side];
    }
    if (block.child[0] == NONE && block.child[1] == NONE)
        return NONE;
    if (reading->reusable && !(reading->fixed & position->mask) && position->shape != NONE &&
        blocks->shapes.shapes[position->shape].option_count)
        block.shape = position->shape;
    return intern(blocks, block);
}

GpuBlocks blocks_of_gpu(Blocks *blocks, int gpu, View view)
{
    const Cluster *cluster = blocks->problem->cluster;
    const BoardGpu *on = &blocks->board.gpus[gpu];
    Reading reading = {blocks, gpu, .open = !gpu_closed(&cluster->gpus[gpu])};
    reading.reusable = reading.open && blocks->reuse;
    for (SliceMask rest = on->occupancy.covered; rest; rest &= (SliceMask)(rest - 1)) {
        if (!blocks->problem->movable[on->owner[slice_first(rest)]])
            reading.fixed |= (SliceMask)(1U << slice_first(rest));
    }
    reading.covered = view == VIEW_CLEARED && reading.open ? reading.fixed : on->occupancy.covered;
    GpuBlocks *result = &reading.result;
    result->tree = &blocks->shapes.trees[cluster->gpus[gpu].model];
    result->in_use = reading.fixed != 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        if (on->occupancy.by_media[use] & (reading.reusable ? reading.fixed : reading.covered))
            result->fixed_media |= 1U << use;
    }
    result->block[0] = cluster->gpus[gpu].whole ? NONE : read_position(&reading, 0);
    return *result;
}
