/* Placements nest, so whatever happens in a block can be cut in two again and again: in time, around
 * an instance that fills it, or else into its halves. The columns are those cuts. */
#include "core/place/exact/pools.h"

#include <stdlib.h>

/* Among equal solutions: few instances that wait, and then splitting the smallest free blocks,
 * which costs their compute slices. */
enum { DISLIKE_WAITING = 16 };

/* A block during some waves. It has no padding, since its bytes are the key. */
typedef struct {
    int block;
    int from;  /* the first wave in which an instance may be created in it */
    int until; /* the wave after which it must be empty */
    int whole; /* it is only to be filled whole, since its halves had their chance earlier */
    Grant grant;
    /* For a whole GPU: its cost in gpus_used and that row, with `grant.media` for all that is
     * possible on it. */
    int is_gpu;
    int gpu_cost;
    int gpu_row;
} PoolKey;

typedef struct {
    Programme *programme;
    Blocks *blocks;
    PoolKey *keys; /* by pool */
    int key_capacity;
    KeyMap index;
    int most; /* no column exceeds this */
} Builder;

static int intern_pool(Builder *builder, const PoolKey *key)
{
    Programme *programme = builder->programme;
    const int index = keymap_intern(&builder->index, key, sizeof *key, programme->pool_count);
    if (index == programme->pool_count) {
        builder->keys = alloc_reserve(builder->keys, &builder->key_capacity, index + 1, sizeof *key);
        builder->keys[index] = *key;
        const Pool pool = {.block = key->block, .row = mip_add_row(&programme->mip, -INFINITY, 0)};
        ARRAY_PUSH(programme->pools, programme->pool_count, programme->pool_capacity, pool);
    }
    return index;
}

/* NONE if nothing could be done with it. The grant is cut down to what matters in this block, so
 * that more pools are equal. */
static int part_pool(Builder *builder, PoolKey key)
{
    const Programme *programme = builder->programme;
    if (key.block == NONE || key.from > programme_last_wave(programme) ||
        (key.until != FOREVER && !(programme->scope.staging && key.from < key.until)))
        return NONE;
    const Block *block = &builder->blocks->blocks[key.block];
    Grant *grant = &key.grant;
    grant->media &= block->media;
    grant->waiting &= grant->free_from > key.from ? grant->media : 0;
    grant->evicted &= block->held_media;
    if (!grant->waiting && !grant->evicted)
        grant->free_from = 0;
    key.is_gpu = key.gpu_cost = key.gpu_row = 0;
    return intern_pool(builder, &key);
}

/* The same block, empty, from a later wave. */
static int emptied_pool(Builder *builder, PoolKey key, int from, bool whole)
{
    key.block = blocks_empty(builder->blocks, builder->blocks->blocks[key.block].shape);
    key.from = from;
    key.whole = whole;
    return part_pool(builder, key);
}

/* Has the workloads in a block leave by `wave`, where the key would let them stay longer. With
 * `only`, just those of these media uses. */
static void add_due(Builder *builder, const PoolKey *key, int index, int wave, const MediaSet *only)
{
    Programme *programme = builder->programme;
    if (index == NONE || builder->blocks->blocks[index].type == BLOCK_EMPTY)
        return;
    const Block *block = &builder->blocks->blocks[index];
    if (block->type == BLOCK_MIXED) {
        for (int side = 0; side < 2; side++)
            add_due(builder, key, block->child[side], wave, only);
        return;
    }
    if (only && !(block->held_media & *only))
        return;
    int due = min_int(key->until, programme->scope.waves);
    if (!only && block->held_media & key->grant.evicted)
        due = min_int(due, key->grant.free_from - 1);
    for (; wave < due; wave++)
        programme_add(programme, programme_row(programme, ROW_DUE, block->class, wave), 1);
}

static void add_use(Builder *builder, int pool, const PoolKey *key, Use use)
{
    Programme *programme = builder->programme;
    const int gpus = programme->pools[pool].gpus;
    use.grant = key->grant;
    use.term[TERM_GPUS] = use.type == USE_BORROW ? 0 : key->gpu_cost;
    programme_add_use(programme, &use, gpus ? gpus : builder->most);
    programme_add(programme, programme->pools[pool].row, 1);
    if (use.term[TERM_GPUS])
        programme_add(programme, key->gpu_row, 1);
    const int fed[] = {use.halves[0], use.halves[1], use.later};
    for (int i = 0; i < COUNT_OF(fed); i++) {
        if (fed[i] != NONE)
            programme_add(programme, programme->pools[fed[i]].row, -1);
    }
    if (key->is_gpu && key->grant.evicted)
        add_due(builder, key, key->block, key->grant.free_from - 1, &key->grant.evicted);
}

static void add_keep(Builder *builder, int pool, const PoolKey *key, const Block *block)
{
    if (key->until != FOREVER || block->held_media & (~key->grant.media | key->grant.evicted))
        return;
    add_use(builder, pool, key,
            USE(USE_KEEP, .class = block->class,
                .term = {[TERM_STRANDED] = block->stranded,
                         [TERM_MOVED] = -block->size,
                         [TERM_MOVES] = -1,
                         [TERM_WASTAGE] = block->wastage}));
    programme_add(builder->programme, programme_row(builder->programme, ROW_CLASS, block->class, 0), 1);
}

static void add_fill(Builder *builder, int pool, const PoolKey *key, const Option *option, Batch batch)
{
    Programme *programme = builder->programme;
    Use use = USE(USE_FILL, .batch = programme_batch(programme, batch),
                  .dislike = DISLIKE_WAITING * (batch.from - 1));
    if (batch.until == FOREVER)
        use.term[TERM_WASTAGE] = option->wastage;
    else
        use.later = emptied_pool(builder, *key, batch.until + 1, false);
    add_use(builder, pool, key, use);
    programme_add(programme, programme_row(programme, ROW_BATCH, use.batch, 0), 1);
}

static void add_fills(Builder *builder, int pool, const PoolKey *key, const Shape *shape)
{
    const Scope *scope = &builder->programme->scope;
    for (const Option *option = shape->options; option < shape->options + shape->option_count; option++) {
        const bool waits = key->grant.waiting >> option->media & 1;
        const int from = waits ? max_int(key->from, key->grant.free_from) : key->from;
        if (!(key->grant.media >> option->media & 1) || from > programme_last_wave(builder->programme))
            continue;
        if (key->until == FOREVER)
            add_fill(builder, pool, key, option, (Batch){option->offer, from, FOREVER});
        if (!scope->staging || !builder->blocks->shapes.offers[option->offer].for_running)
            continue;
        for (int until = from + 1; until <= min_int(key->until, scope->waves); until++)
            add_fill(builder, pool, key, option, (Batch){option->offer, from, until});
    }
}

/* Sends each half to its pool. The one on side `lucky` gets the token. */
static void feed_halves(Builder *builder, PoolKey key, const Block *block, int lucky, Use *use)
{
    const MediaSet media = key.grant.media;
    key.whole = false;
    for (int side = 0; side < 2; side++) {
        key.block = block->child[side];
        key.grant.media = side == lucky ? media : media & ~media_tokens();
        use->halves[side] = part_pool(builder, key);
    }
}

static void add_splits(Builder *builder, int pool, const PoolKey *key, const Block *block)
{
    const MediaSet token = key->grant.media & media_tokens();
    bool added = false;
    for (int side = 0; side < 2; side++) {
        const int child = block->child[side];
        const bool wants_token = child != NONE && builder->blocks->blocks[child].media & token;
        const bool last_chance = side == 1 && !added;
        if (!(wants_token || last_chance) || (added && child == block->child[0]))
            continue;
        Use use = USE(USE_SPLIT, .dislike = block->type == BLOCK_EMPTY ? builder->blocks->shapes.shapes[block->shape].compute : 0);
        feed_halves(builder, *key, block, side, &use);
        add_use(builder, pool, key, use);
        added = true;
    }
}

/* A mixed block is cleared only for one instance, since its halves can do the rest. An empty one is
 * cleared only of what was staged in its halves. */
static void add_clears(Builder *builder, int pool, const PoolKey *key, const Block *block)
{
    const bool empty = block->type == BLOCK_EMPTY;
    if (empty && !(builder->programme->scope.staging && block->child[0] != NONE &&
                   builder->blocks->shapes.shapes[block->shape].option_count))
        return;
    for (int wave = key->from + empty; wave < programme_last_wave(builder->programme); wave++) {
        Use use = USE(USE_CLEAR, .wave = wave);
        use.later = emptied_pool(builder, *key, wave + 1, block->type != BLOCK_HELD);
        if (use.later == NONE)
            break;
        PoolKey early = *key;
        early.until = wave;
        feed_halves(builder, early, block, NONE, &use);
        add_use(builder, pool, key, use);
        add_due(builder, key, key->block, wave, NULL);
    }
}

static void add_uses(Builder *builder, int pool, const PoolKey *key)
{
    /* A copy, since new blocks move the old. */
    const Block block = builder->blocks->blocks[key->block];
    if (block.type == BLOCK_HELD)
        add_keep(builder, pool, key, &block);
    if (block.type == BLOCK_EMPTY)
        add_fills(builder, pool, key, &builder->blocks->shapes.shapes[block.shape]);
    if (block.child[0] != NONE && !key->whole)
        add_splits(builder, pool, key, &block);
    if (block.shape != NONE && !key->whole)
        add_clears(builder, pool, key, &block);
}

static void add_granted_uses(Builder *builder, int pool, const PoolKey *key)
{
    add_uses(builder, pool, key);
    PoolKey borrowed = *key;
    borrowed.until = builder->programme->scope.waves;
    Use use = USE(USE_BORROW, .wave = 0);
    use.later = key->gpu_cost ? part_pool(builder, borrowed) : NONE;
    if (use.later != NONE)
        add_use(builder, pool, key, use);
}

/* For each way to share out the media engines, and each wave in which they could change hands. */
static void add_gpu_uses(Builder *builder, int pool, PoolKey key)
{
    const int waves = builder->programme->scope.waves;
    const MediaSet held = builder->blocks->blocks[key.block].held_media;
    MediaSet choices[MAX_GRANTS];
    const int count = media_choices(key.grant.media, choices);
    for (int i = 0; i < count; i++) {
        const MediaSet waiting = choices[i] & media_conflicts_with(held);
        key.grant = (Grant){choices[i], waiting, 0, waves ? FOREVER : 2};
        add_granted_uses(builder, pool, &key);
        key.grant.evicted = held & media_conflicts_with(waiting);
        for (key.grant.free_from = 2; waiting && key.grant.free_from <= waves; key.grant.free_from++)
            add_granted_uses(builder, pool, &key);
    }
}

/* A total adds nothing to the relaxation, and is there to be branched on. Without it the LP shifts
 * a fractional GPU between pools, and branching never ends. */
static int gpu_total_row(Builder *builder, int shape)
{
    Programme *programme = builder->programme;
    const int rows = programme->mip.row_count;
    const int row = programme_row(programme, ROW_GPUS, shape, 0);
    if (row == rows) {
        programme_add_use(programme, &USE(USE_TOTAL, .wave = 0), builder->blocks->problem->cluster->gpu_count);
        programme_add(programme, row, -1);
    }
    return row;
}

static void add_gpus(Builder *builder)
{
    Programme *programme = builder->programme;
    const Cluster *cluster = builder->blocks->problem->cluster;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const GpuBlocks gpu = blocks_of_gpu(builder->blocks, g, programme->scope.view);
        programme->pool_of_gpu[g] = NONE;
        programme->base.of[TERM_GPUS] += gpu.in_use;
        builder->most += cluster_model(cluster, g)->memory;
        if (gpu.block[0] == NONE)
            continue;
        const MediaSet possible =
            media_compatible_with(gpu.fixed_media) & builder->blocks->blocks[gpu.block[0]].media;
        const PoolKey key = {gpu.block[0], 1, FOREVER, .grant.media = possible, .is_gpu = true,
                             .gpu_cost = !gpu.in_use,
                             .gpu_row = gpu_total_row(builder, gpu.tree->positions[0].shape)};
        const int index = intern_pool(builder, &key);
        Pool *pool = &programme->pools[index];
        programme->pool_of_gpu[g] = index;
        programme->mip.rows[pool->row].upper = ++pool->gpus;
    }
    programme->leading = programme->mip.column_count;
}

void pools_add(Programme *programme)
{
    Builder builder = {.programme = programme, .blocks = programme->blocks};
    add_gpus(&builder);
    /* Each column may add pools, which this loop then reaches. */
    for (int pool = 0; pool < programme->pool_count; pool++) {
        const PoolKey key = builder.keys[pool];
        programme->pools[pool].first_use = programme->mip.column_count;
        if (key.is_gpu)
            add_gpu_uses(&builder, pool, key);
        else
            add_uses(&builder, pool, &key);
        programme->pools[pool].end_use = programme->mip.column_count;
    }
    free(builder.keys);
    keymap_free(&builder.index);
}
