/* Placements nest, so whatever happens in a block can be cut in two again and again: in time,
 * around an instance that fills it, or else into its halves. The columns are those cuts. */
#include "core/place/exact/pools.h"

/* Among equal solutions: few instances that wait, and then splitting the smallest free blocks,
 * which costs their compute slices. */
enum { DISLIKE_WAITING = 16 };

static int intern_pool(Programme *programme, const PoolKey *key)
{
    const int index =
        keymap_intern(&programme->pool_index, key, sizeof *key, programme->pool_count);
    if (index == programme->pool_count) {
        const Pool pool = {*key, .row = mip_add_row(&programme->mip, -INFINITY, 0)};
        ARRAY_PUSH(programme->pools, programme->pool_count, programme->pool_capacity, pool);
    }
    return index;
}

/* NONE if nothing could be done with it. The grant is cut down to what matters in this block, so
 * that more pools are equal. */
static int part_pool(Programme *programme, PoolKey key)
{
    if (key.block == NONE || key.from > programme_last_wave(programme) ||
        (key.until != FOREVER && !(programme->scope.staging && key.from < key.until)))
        return NONE;
    const Block *block = &programme->blocks->blocks[key.block];
    Grant *grant = &key.grant;
    grant->media &= block->media;
    grant->waiting &= grant->free_from > key.from ? grant->media : 0;
    grant->evicted &= block->held_media;
    if (!grant->waiting && !grant->evicted)
        grant->free_from = 0;
    key.is_gpu = key.gpu_cost = key.gpu_row = 0;
    return intern_pool(programme, &key);
}

/* The same block, empty, from a later wave. */
static int emptied_pool(Programme *programme, PoolKey key, int from, bool whole)
{
    key.block = blocks_empty(programme->blocks, programme->blocks->blocks[key.block].shape);
    key.from = from;
    key.whole = whole;
    return part_pool(programme, key);
}

/* Has the workloads in a block leave by `wave`, where the key would let them stay longer. With
 * `only`, just those of these media uses. */
static void add_due(Programme *programme, const PoolKey *key, int index, int wave,
                    const MediaSet *only)
{
    if (index == NONE || programme->blocks->blocks[index].type == BLOCK_EMPTY)
        return;
    const Block *block = &programme->blocks->blocks[index];
    if (block->type == BLOCK_MIXED) {
        for (int side = 0; side < 2; side++)
            add_due(programme, key, block->child[side], wave, only);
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

static void add_use(Programme *programme, int pool, const PoolKey *key, Use use)
{
    /* A repartition can add to a pool of GPUs, but only from a later wave. */
    const int gpus = programme->pools[pool].gpus;
    use.grant = key->grant;
    use.term[TERM_GPUS] = use.type == USE_BORROW ? 0 : key->gpu_cost;
    programme_add_use(programme, &use, gpus ? gpus : programme->slices);
    programme_take(programme, programme->pools[pool].row, 1);
    if (use.term[TERM_GPUS])
        programme_add(programme, key->gpu_row, 1);
    const int fed[] = {use.halves[0], use.halves[1], use.later};
    for (int i = 0; i < COUNT_OF(fed); i++) {
        if (fed[i] != NONE)
            programme_add(programme, programme->pools[fed[i]].row, -1);
    }
    if (key->is_gpu && key->grant.evicted)
        add_due(programme, key, key->block, key->grant.free_from - 1, &key->grant.evicted);
}

static void add_keep(Programme *programme, int pool, const PoolKey *key, const Block *block)
{
    if (class_may(&programme->blocks->classes->items[block->class], ACTION_REMOVE) ||
        key->until != FOREVER || block->held_media & (~key->grant.media | key->grant.evicted))
        return;
    add_use(programme, pool, key,
            USE(USE_KEEP, .class = block->class, .site = block->site,
                .term = {[TERM_STRANDED] = block->stranded,
                         [TERM_MOVED] = -block->size,
                         [TERM_MOVES] = -1,
                         [TERM_UNRESIZED] = block->unresized,
                         [TERM_WASTAGE] = block->wastage}));
    programme_add(programme, programme_row(programme, ROW_CLASS, block->class, 0), 1);
}

static void add_fill(Programme *programme, int pool, const PoolKey *key, const Option *option,
                     Batch batch)
{
    Use use = USE(USE_FILL, .batch = programme_batch(programme, batch),
                  .dislike = DISLIKE_WAITING * (batch.from - 1));
    if (batch.until == FOREVER)
        use.term[TERM_WASTAGE] = option->wastage;
    else
        use.later = emptied_pool(programme, *key, batch.until + 1, false);
    add_use(programme, pool, key, use);
    programme_add(programme, programme_row(programme, ROW_BATCH, use.batch, 0), 1);
}

static void add_fills(Programme *programme, int pool, const PoolKey *key, const Shape *shape)
{
    const Scope *scope = &programme->scope;
    for (const Option *option = shape->options;
         option != END_OF(shape->options, shape->option_count); option++) {
        const bool waits = key->grant.waiting >> option->media & 1;
        const int from = waits ? max_int(key->from, key->grant.free_from) : key->from;
        if (!(key->grant.media >> option->media & 1) || from > programme_last_wave(programme))
            continue;
        if (key->until == FOREVER)
            add_fill(programme, pool, key, option, (Batch){option->offer, from, FOREVER});
        if (!scope->staging || key->lasting ||
            !programme->blocks->shapes.offers[option->offer].for_running)
            continue;
        for (int until = from + 1; until <= min_int(key->until, scope->waves); until++)
            add_fill(programme, pool, key, option, (Batch){option->offer, from, until});
    }
}

/* Sends each half to its pool. The one on side `lucky` gets the token. */
static void feed_halves(Programme *programme, PoolKey key, const Block *block, int lucky, Use *use)
{
    const MediaSet media = key.grant.media;
    key.whole = false;
    for (int side = 0; side < 2; side++) {
        key.block = block->child[side];
        key.grant.media = side == lucky ? media : media & ~media_tokens();
        use->halves[side] = part_pool(programme, key);
    }
}

static void add_splits(Programme *programme, int pool, const PoolKey *key, const Block *block)
{
    const MediaSet token = key->grant.media & media_tokens();
    bool added = false;
    for (int side = 0; side < 2; side++) {
        const int child = block->child[side];
        const bool wants_token = child != NONE && programme->blocks->blocks[child].media & token;
        const bool last_chance = side == 1 && !added;
        if (!(wants_token || last_chance) || (added && child == block->child[0]))
            continue;
        Use use =
            USE(USE_SPLIT, .dislike = block->type == BLOCK_EMPTY
                                          ? programme->blocks->shapes.shapes[block->shape].compute
                                          : 0);
        feed_halves(programme, *key, block, side, &use);
        add_use(programme, pool, key, use);
        added = true;
    }
}

/* A mixed block is cleared only for one instance, since its halves can do the rest. An empty one is
 * cleared only of what was staged in its halves. */
static void add_clears(Programme *programme, int pool, const PoolKey *key, const Block *block)
{
    const bool empty = block->type == BLOCK_EMPTY;
    if (empty && !(programme->scope.staging && !key->lasting && block->child[0] != NONE &&
                   programme->blocks->shapes.shapes[block->shape].option_count))
        return;
    for (int wave = key->from + empty; wave < programme_last_wave(programme); wave++) {
        Use use = USE(USE_CLEAR, .wave = wave);
        use.later = emptied_pool(programme, *key, wave + 1, block->type != BLOCK_HELD);
        if (use.later == NONE)
            break;
        PoolKey early = *key;
        early.until = wave;
        feed_halves(programme, early, block, NONE, &use);
        add_use(programme, pool, key, use);
        add_due(programme, key, key->block, wave, NULL);
    }
}

static void add_uses(Programme *programme, int pool, const PoolKey *key)
{
    /* A copy, since new blocks move the old. */
    const Block block = programme->blocks->blocks[key->block];
    if (block.type == BLOCK_HELD)
        add_keep(programme, pool, key, &block);
    if (block.type == BLOCK_EMPTY)
        add_fills(programme, pool, key, &programme->blocks->shapes.shapes[block.shape]);
    if (block.child[0] != NONE && !key->whole)
        add_splits(programme, pool, key, &block);
    if (block.shape != NONE && !key->whole)
        add_clears(programme, pool, key, &block);
}

static void add_granted_uses(Programme *programme, int pool, const PoolKey *key)
{
    add_uses(programme, pool, key);
    PoolKey borrowed = *key;
    borrowed.until = programme->scope.waves;
    Use use = USE(USE_BORROW, .wave = 0);
    use.later = key->gpu_cost && !key->lasting ? part_pool(programme, borrowed) : NONE;
    if (use.later != NONE)
        add_use(programme, pool, key, use);
}

/* For each way to share out the media engines, and each wave in which they could change hands. */
static void add_gpu_uses(Programme *programme, int pool, PoolKey key)
{
    const int waves = programme->scope.waves;
    const MediaSet held = programme->blocks->blocks[key.block].held_media;
    MediaSet choices[MAX_GRANTS];
    const int count = media_choices(key.grant.media, choices);
    for (int i = 0; i < count; i++) {
        const MediaSet waiting = choices[i] & media_conflicts_with(held);
        key.grant = (Grant){choices[i], waiting, 0, waves ? FOREVER : 2};
        add_granted_uses(programme, pool, &key);
        key.grant.evicted = held & media_conflicts_with(waiting);
        for (key.grant.free_from = 2; waiting && key.grant.free_from <= waves;
             key.grant.free_from++)
            add_granted_uses(programme, pool, &key);
    }
}

static int gpu_pool(Programme *programme, const GpuBlocks *gpu, int from, int until)
{
    if (gpu->block == NONE)
        return NONE;
    const int row = programme_total(programme, ROW_GPUS, gpu->tree->kind, 0,
                                    programme->blocks->problem->cluster->gpu_count);
    const MediaSet possible =
        media_compatible_with(gpu->fixed_media) & programme->blocks->blocks[gpu->block].media;
    const PoolKey key = {gpu->block,
                         from,
                         until,
                         .lasting = from > 1,
                         .grant.media = possible,
                         .is_gpu = true,
                         .gpu_cost = !gpu->in_use && until == FOREVER,
                         .gpu_row = row};
    return intern_pool(programme, &key);
}

void pools_add_gpus(Programme *programme)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    GpuBlocks before = {0};
    for (int g = 0; g < cluster->gpu_count; g++) {
        const GpuBlocks gpu = blocks_of_gpu(programme->blocks, g, programme->scope.view);
        const bool same = g && gpu.tree == before.tree && gpu.block == before.block &&
                          gpu.in_use == before.in_use && gpu.fixed_media == before.fixed_media;
        const int index =
            same ? programme->pool_of_gpu[g - 1] : gpu_pool(programme, &gpu, 1, FOREVER);
        before = gpu;
        programme->pool_of_gpu[g] = index;
        programme->swapped[g] = gpu.swapped;
        programme->base.of[TERM_GPUS] += gpu.in_use;
        programme->slices += cluster_model(cluster, g)->memory;
        if (index != NONE)
            programme->mip.rows[programme->pools[index].row].upper = ++programme->pools[index].gpus;
        else if (!gpu_closed(&cluster->gpus[g]) && cluster_gpu_is_static(cluster, g))
            programme_total(programme, ROW_GPUS, gpu.tree->kind, 0, cluster->gpu_count);
    }
}

/* The wave after which the node has to be empty. */
static int last_wave_in_use(const Use *node_use)
{
    return node_use->wave - (node_use->type == USE_REPARTITION);
}

int pools_before(Programme *programme, int gpu, const Use *node_use)
{
    if (!programme->scope.staging || last_wave_in_use(node_use) < 2)
        return NONE;
    const GpuBlocks parts = blocks_of_gpu(programme->blocks, gpu, programme->scope.view);
    return gpu_pool(programme, &parts, 1, last_wave_in_use(node_use));
}

int pools_after(Programme *programme, int gpu, const Use *node_use, GpuBlocks *parts)
{
    if (node_use->type != USE_REPARTITION)
        return NONE;
    *parts = blocks_of_new_layout(programme->blocks, gpu, node_use->uniform);
    return gpu_pool(programme, parts, node_use->wave + 1, FOREVER);
}

void pools_take_gpu(Programme *programme, int gpu, const Use *node_use)
{
    GpuBlocks parts;
    const int fed[] = {pools_before(programme, gpu, node_use),
                       pools_after(programme, gpu, node_use, &parts)};
    for (int i = 0; i < COUNT_OF(fed); i++) {
        if (fed[i] != NONE)
            programme_add(programme, programme->pools[fed[i]].row, -1);
    }
    if (programme->pool_of_gpu[gpu] == NONE)
        return;
    const Pool *own = &programme->pools[programme->pool_of_gpu[gpu]];
    programme_add(programme, own->row, 1);
    if (node_use->type == USE_REPARTITION)
        add_due(programme, &own->key, own->key.block, last_wave_in_use(node_use), NULL);
}

void pools_add_uses(Programme *programme)
{
    /* Each column may add pools, which this loop then reaches. */
    for (int pool = 0; pool < programme->pool_count; pool++) {
        const PoolKey key = programme->pools[pool].key;
        programme->pools[pool].first_use = programme->mip.column_count;
        if (key.is_gpu)
            add_gpu_uses(programme, pool, key);
        else
            add_uses(programme, pool, &key);
        programme->pools[pool].end_use = programme->mip.column_count;
    }
}
