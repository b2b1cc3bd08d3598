#include "core/place/exact/blocks.h"

#include <stdlib.h>

enum { UNKNOWN = -2 };

static const Block BLANK = {.shape = NONE, .child = {NONE, NONE}, .cleared = NONE};

bool blocks_init(Blocks *blocks, const PlaceRequest *request, Error *error)
{
    const Cluster *cluster = request->cluster;
    *blocks = (Blocks){.request = request,
                       .kinds = kinds_new(cluster),
                       .board = board_new(cluster, cluster->at),
                       .movable = alloc_array(cluster->workload_count, sizeof(bool))};
    bool *wanted = alloc_array(blocks->kinds.count, sizeof *wanted);
    for (int w = 0; w < cluster->workload_count; w++) {
        blocks->movable[w] = goal_may_touch(request->goal, cluster, w);
        wanted[blocks->kinds.of[w]] |= blocks->movable[w];
    }
    const bool nested = shapes_build(&blocks->shapes, cluster, &blocks->kinds, wanted, error);
    free(wanted);
    blocks->empty = alloc_filled(2 * (size_t)blocks->shapes.shape_count, UNKNOWN);
    return nested;
}

void blocks_free(Blocks *blocks)
{
    kinds_free(&blocks->kinds);
    board_free(&blocks->board);
    shapes_free(&blocks->shapes);
    keymap_free(&blocks->index);
    free(blocks->movable);
    free(blocks->blocks);
    free(blocks->empty);
}

static MediaSet media_of(const Blocks *blocks, int block)
{
    return block == NONE ? 0 : blocks->blocks[block].media;
}

static int intern(Blocks *blocks, Block block)
{
    const int a = block.child[0];
    const int b = block.child[1];
    block.child[0] = max_int(a, b);
    block.child[1] = min_int(a, b);
    block.media |= media_of(blocks, a) | media_of(blocks, b) | media_of(blocks, block.cleared);
    const int index = keymap_intern(&blocks->index, &block, sizeof block, blocks->count);
    if (index == blocks->count)
        ARRAY_PUSH(blocks->blocks, blocks->count, blocks->capacity, block);
    return index;
}

int blocks_empty(Blocks *blocks, int shape, BlockType type)
{
    if (shape == NONE)
        return NONE;
    int *known = &blocks->empty[2 * shape + (type == BLOCK_FREED)];
    if (*known == UNKNOWN) {
        Block block = BLANK;
        block.type = type;
        block.shape = shape;
        block.media = blocks->shapes.shapes[shape].media;
        for (int side = 0; side < 2; side++)
            block.child[side] =
                blocks_empty(blocks, blocks->shapes.shapes[shape].child[side], type);
        *known = intern(blocks, block);
    }
    return *known;
}

/* Clearing a mixed block only to split it again would repeat what its halves can do. */
static int cleared_for_one_instance(Blocks *blocks, int shape)
{
    if (shape == NONE || !blocks->shapes.shapes[shape].option_count)
        return NONE;
    Block block = BLANK;
    block.type = BLOCK_FREED;
    block.shape = shape;
    for (int i = 0; i < blocks->shapes.shapes[shape].option_count; i++)
        block.media |= 1U << blocks->shapes.shapes[shape].options[i].media;
    return intern(blocks, block);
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
    const Cluster *cluster = blocks->request->cluster;
    const Slot at = cluster->at[workload];
    const Profile *profile = cluster_profile_at(cluster, workload, at);
    const Wastage wastage = model_wastage(cluster_model(cluster, at.gpu), profile, at.start);
    Block block = BLANK;
    block.type = BLOCK_HELD;
    block.kind = blocks->kinds.of[workload];
    block.size = profile->memory;
    block.wastage = wastage_total(wastage);
    block.stranded = cluster->gpus[at.gpu].drained ? profile->memory : 0;
    if (reading->reusable) {
        block.media = block.keep_media = 1U << profile->media;
        block.cleared = blocks_empty(blocks, position->shape, BLOCK_FREED);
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
        return reading->open ? blocks_empty(blocks, position->shape, BLOCK_FREE) : NONE;
    if (covered == position->mask && slice_count(on->first_slices & covered) == 1) {
        const int workload = on->owner[slice_first(covered)];
        return blocks->movable[workload] ? held_block(reading, position, workload) : NONE;
    }
    Block block = BLANK;
    block.type = BLOCK_MIXED;
    for (int side = 0; side < 2; side++) {
        block.child[side] = read_position(reading, position->child[side]);
        reading->result.block[position->child[side]] = block.child[side];
    }
    if (block.child[0] == NONE && block.child[1] == NONE)
        return NONE;
    if (reading->reusable && !(reading->fixed & position->mask))
        block.cleared = cleared_for_one_instance(blocks, position->shape);
    return intern(blocks, block);
}

GpuBlocks blocks_of_gpu(Blocks *blocks, int gpu, View view)
{
    const Cluster *cluster = blocks->request->cluster;
    const BoardGpu *on = &blocks->board.gpus[gpu];
    Reading reading = {blocks, gpu, .open = !gpu_closed(&cluster->gpus[gpu])};
    reading.reusable = reading.open && !blocks->request->one_wave;
    for (SliceMask rest = on->occupancy.covered; rest; rest &= (SliceMask)(rest - 1)) {
        if (!blocks->movable[on->owner[slice_first(rest)]])
            reading.fixed |= (SliceMask)(1U << slice_first(rest));
    }
    reading.covered = view == VIEW_CLEARED && reading.open ? reading.fixed : on->occupancy.covered;
    GpuBlocks *result = &reading.result;
    result->tree = &blocks->shapes.trees[cluster->gpus[gpu].model];
    result->in_use = reading.fixed != 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        const SliceMask slices = on->occupancy.by_media[use] & reading.covered;
        result->in_now |= slices ? 1U << use : 0;
        result->bound |= slices & (reading.reusable ? reading.fixed : slices) ? 1U << use : 0;
    }
    result->block[0] = cluster->gpus[gpu].whole ? NONE : read_position(&reading, 0);
    return *result;
}
