#include "core/place/exact/pools.h"

#include <stdlib.h>

/* Ties are broken by sequential migrations, then by instances that wait, then by splitting the
 * smallest free blocks, which costs their compute slices. */
enum { DISLIKE_SEQUENTIAL = 48, DISLIKE_WAITING = 16, MAX_GRANTS = 2 };

/* A block with the ways in which its media engines may be shared out. Only a whole GPU has several
 * ways, or a cost. */
typedef struct {
    int block;
    int gpu_cost;
    int grant_count;
    Grant grants[MAX_GRANTS];
} PoolKey;

typedef struct {
    Blocks *blocks;
    Pools *pools;
    PoolKey *keys; /* by pool */
    int key_capacity;
    KeyMap index;
    int first_kind_row;  /* kept + assigned - placed = running */
    int first_wait_row;  /* assigned to waiting instances - placed <= wait */
    int first_batch_row; /* filled = assigned */
    int kept_row;
    int filled_row;
    int most; /* no column exceeds this */
} Builder;

static MediaSet compatible_with(MediaSet present)
{
    MediaSet allowed = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        bool fits = true;
        for (MediaUse other = MEDIA_PLAIN; other <= MEDIA_NONE; other++)
            fits &= !(present >> other & 1) || rules_media_compatible(use, other);
        allowed |= fits ? 1U << use : 0;
    }
    return allowed;
}

static MediaSet token_uses(void)
{
    MediaSet tokens = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++)
        tokens |= rules_media_compatible(use, use) ? 0 : 1U << use;
    return tokens;
}

static Grant narrowed(Grant grant, MediaSet media)
{
    return (Grant){grant.media & media, grant.waiting & media};
}

static int intern_pool(Builder *builder, const PoolKey *key)
{
    Pools *pools = builder->pools;
    const int index = keymap_intern(&builder->index, key, sizeof *key, pools->pool_count);
    if (index == pools->pool_count) {
        builder->keys =
            alloc_reserve(builder->keys, &builder->key_capacity, index + 1, sizeof *key);
        builder->keys[index] = *key;
        const Pool pool = {.block = key->block, .row = mip_add_row(&pools->mip, -INFINITY, 0)};
        ARRAY_PUSH(pools->pools, pools->pool_count, pools->pool_capacity, pool);
    }
    return index;
}

static int part_pool(Builder *builder, int block, Grant grant)
{
    if (block == NONE)
        return NONE;
    const PoolKey key = {block, 0, 1, {narrowed(grant, builder->blocks->blocks[block].media)}};
    return intern_pool(builder, &key);
}

static int gpu_pool(Builder *builder, const GpuBlocks *gpu)
{
    const MediaSet tokens = token_uses();
    const MediaSet possible =
        compatible_with(gpu->bound) & builder->blocks->blocks[gpu->block[0]].media;
    PoolKey key = {.block = gpu->block[0], .gpu_cost = !gpu->in_use};
    MediaSet granted = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        const MediaSet token = 1U << use & tokens & possible;
        if (!token)
            continue;
        const MediaSet media = token | (possible & compatible_with(token));
        key.grants[key.grant_count++] = (Grant){media, token & ~compatible_with(gpu->in_now)};
        granted |= media;
    }
    /* +me allows all that is not a token, so there are never three. */
    if (!key.grant_count || possible & ~granted)
        key.grants[key.grant_count++] = (Grant){possible & ~tokens, 0};
    return intern_pool(builder, &key);
}

static int add_column(Builder *builder, const Use *use, int upper)
{
    Pools *pools = builder->pools;
    const int column = mip_add_column(&pools->mip, upper, true);
    pools->uses = alloc_reserve(pools->uses, &pools->use_capacity, column + 1, sizeof *use);
    pools->uses[column] = *use;
    for (Term term = 0; term < TERM_COUNT; term++)
        mip_set(&pools->mip, pools->term_row[term], column, use->term[term]);
    return column;
}

static int add_use(Builder *builder, int pool, Use use)
{
    Pools *pools = builder->pools;
    use.term[TERM_GPUS] = builder->keys[pool].gpu_cost;
    const int gpus = pools->pools[pool].gpus;
    const int column = add_column(builder, &use, gpus ? gpus : builder->most);
    mip_set(&pools->mip, pools->pools[pool].row, column, 1);
    if (use.term[TERM_GPUS])
        mip_set(&pools->mip, pools->pools[pool].tally_row, column, 1);
    const bool twice = use.feeds[0] == use.feeds[1];
    for (int side = twice; side < 2; side++) {
        if (use.feeds[side] != NONE)
            mip_set(&pools->mip, pools->pools[use.feeds[side]].row, column, -1 - twice);
    }
    return column;
}

static void add_keep(Builder *builder, int pool, const Block *block)
{
    const Use use = {USE_KEEP,
                     {NONE, NONE},
                     .kind = block->kind,
                     .term = {[TERM_STRANDED] = block->stranded,
                              [TERM_MOVED] = -block->size,
                              [TERM_WASTAGE] = block->wastage}};
    const int column = add_use(builder, pool, use);
    mip_set(&builder->pools->mip, builder->first_kind_row + block->kind, column, 1);
    mip_set(&builder->pools->mip, builder->kept_row, column, 1);
}

static void add_fills(Builder *builder, int pool, const Block *block, Grant grant)
{
    const Shape *shape = &builder->blocks->shapes.shapes[block->shape];
    for (int i = 0; i < shape->option_count; i++) {
        const Option *option = &shape->options[i];
        if (!(grant.media >> option->media & 1))
            continue;
        const bool waits = block->type == BLOCK_FREED || grant.waiting >> option->media & 1;
        const Use use = {USE_FILL,
                         {NONE, NONE},
                         .batch = pools_batch(option->offer, waits),
                         .term = {[TERM_WASTAGE] = option->wastage},
                         .dislike = waits ? DISLIKE_WAITING : 0};
        const int column = add_use(builder, pool, use);
        mip_set(&builder->pools->mip, builder->first_batch_row + use.batch, column, 1);
    }
}

static void add_splits(Builder *builder, int pool, const Block *block, Grant grant)
{
    const Grant without_token = narrowed(grant, ~token_uses());
    const MediaSet token = grant.media & ~without_token.media;
    bool added = false;
    for (int side = 0; side < 2; side++) {
        const int child = block->child[side];
        const bool wants_token = child != NONE && builder->blocks->blocks[child].media & token;
        const bool last_chance = side == 1 && !added;
        if (!(wants_token || last_chance) || (added && child == block->child[0]))
            continue;
        Use use = {.type = USE_SPLIT};
        use.feeds[side] = part_pool(builder, child, grant);
        use.feeds[!side] = part_pool(builder, block->child[!side], without_token);
        if (block->shape != NONE)
            use.dislike = builder->blocks->shapes.shapes[block->shape].compute;
        add_use(builder, pool, use);
        added = true;
    }
}

static void add_uses(Builder *builder, int pool, Grant grant)
{
    const Block *block = &builder->blocks->blocks[builder->pools->pools[pool].block];
    if (block->type == BLOCK_HELD && !(block->keep_media & ~grant.media))
        add_keep(builder, pool, block);
    if (block->shape != NONE)
        add_fills(builder, pool, block, grant);
    if (block->child[0] != NONE)
        add_splits(builder, pool, block, grant);
    if (block->cleared != NONE)
        add_use(
            builder, pool,
            (Use){.type = USE_CLEAR, .feeds = {part_pool(builder, block->cleared, grant), NONE}});
}

static void add_assignments(Builder *builder)
{
    Mip *mip = &builder->pools->mip;
    const Shapes *shapes = &builder->blocks->shapes;
    for (int offer = 0; offer < shapes->offer_count; offer++) {
        for (int i = 0; i < 2 * shapes->offers[offer].kind_count; i++) {
            const bool waits = i % 2;
            const Use use = {USE_ASSIGN,
                             {NONE, NONE},
                             .batch = pools_batch(offer, waits),
                             .kind = shapes->offers[offer].kinds[i / 2]};
            const int column = add_column(builder, &use, builder->most);
            mip_set(mip, builder->first_batch_row + use.batch, column, -1);
            mip_set(mip, builder->first_kind_row + use.kind, column, 1);
            mip_set(mip, builder->first_wait_row + use.kind, column, waits);
            mip_set(mip, builder->filled_row, column, 1);
        }
    }
}

static void add_kind(Builder *builder, int kind, int running, int pending)
{
    Mip *mip = &builder->pools->mip;
    mip->rows[builder->first_kind_row + kind] = (MipRange){running, running};
    const Profile *profile = cluster_pending_profile(builder->blocks->request->cluster,
                                                     builder->blocks->kinds.sample[kind], NULL);
    if (pending && profile) {
        const Use use = {
            USE_PLACE, {NONE, NONE}, .kind = kind, .term = {[TERM_PENDING] = -profile->memory}};
        const int column = add_column(builder, &use, pending);
        mip_set(mip, builder->first_kind_row + kind, column, -1);
        mip_set(mip, builder->first_wait_row + kind, column, -1);
    }
    const Use use = {USE_WAIT, {NONE, NONE}, .kind = kind, .dislike = DISLIKE_SEQUENTIAL};
    mip_set(mip, builder->first_wait_row + kind, add_column(builder, &use, running), -1);
}

/* Counts the workloads: those that may move as demand, and the rest into the base. */
static void add_demand(Builder *builder)
{
    const Blocks *blocks = builder->blocks;
    const Cluster *cluster = blocks->request->cluster;
    int *running = alloc_array(blocks->kinds.count, sizeof *running);
    int *pending = alloc_array(blocks->kinds.count, sizeof *pending);
    Score *base = &builder->pools->base;
    int all_running = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        if (slot_pending(at)) {
            const Profile *profile = cluster_pending_profile(cluster, w, NULL);
            base->of[TERM_PENDING] += profile ? profile->memory : 0;
            pending[blocks->kinds.of[w]] += blocks->movable[w];
            continue;
        }
        const Profile *profile = cluster_profile_at(cluster, w, at);
        if (blocks->movable[w]) {
            running[blocks->kinds.of[w]]++;
            all_running++;
            base->of[TERM_MOVED] += profile->memory;
        } else {
            const Wastage wastage =
                model_wastage(cluster_model(cluster, at.gpu), profile, at.start);
            base->of[TERM_WASTAGE] += wastage_total(wastage);
            base->of[TERM_STRANDED] += cluster->gpus[at.gpu].drained ? profile->memory : 0;
        }
    }
    for (int kind = 0; kind < blocks->kinds.count; kind++)
        add_kind(builder, kind, running[kind], pending[kind]);
    free(running);
    free(pending);

    MipRange *rows = builder->pools->mip.rows;
    if (blocks->request->max_moves != NO_LIMIT)
        rows[builder->kept_row].lower = all_running - blocks->request->max_moves;
    if (blocks->request->max_steps != NO_LIMIT)
        rows[builder->filled_row].upper = blocks->request->max_steps;
}

/* A tally adds nothing to the relaxation. It is there to be branched on: a fraction of a GPU could
 * otherwise dodge from pool to pool without end. */
static int add_tally(Builder *builder)
{
    Pools *pools = builder->pools;
    const int row = mip_add_row(&pools->mip, 0, 0);
    const Use use = {USE_TALLY, .feeds = {NONE, NONE}};
    const int column = add_column(builder, &use, builder->blocks->request->cluster->gpu_count);
    mip_set(&pools->mip, row, column, -1);
    pools->tally_count++;
    return row;
}

static void add_supply(Builder *builder)
{
    Pools *pools = builder->pools;
    const Cluster *cluster = builder->blocks->request->cluster;
    int *tally_rows = alloc_filled(builder->blocks->shapes.shape_count + 1, NONE);
    for (int g = 0; g < cluster->gpu_count; g++) {
        const GpuBlocks gpu = blocks_of_gpu(builder->blocks, g, pools->view);
        const int pool = gpu.block[0] == NONE ? NONE : gpu_pool(builder, &gpu);
        pools->pool_of_gpu[g] = pool;
        pools->base.of[TERM_GPUS] += gpu.in_use;
        builder->most += cluster_model(cluster, g)->memory;
        if (pool == NONE)
            continue;
        int *tally_row = &tally_rows[gpu.tree->positions[0].shape - NONE];
        if (*tally_row == NONE)
            *tally_row = add_tally(builder);
        pools->pools[pool].tally_row = *tally_row;
        pools->mip.rows[pools->pools[pool].row].upper = ++pools->pools[pool].gpus;
    }
    free(tally_rows);
    /* A part of one GPU may equal the whole of another, and must not share its pool. */
    keymap_free(&builder->index);
}

static int add_rows(Mip *mip, int count, double lower, double upper)
{
    const int first = mip->row_count;
    for (int i = 0; i < count; i++)
        mip_add_row(mip, lower, upper);
    return first;
}

Pools pools_build(Blocks *blocks, View view)
{
    Pools pools = {.view = view,
                   .pool_of_gpu = alloc_array(blocks->request->cluster->gpu_count, sizeof(int))};
    Builder builder = {.blocks = blocks, .pools = &pools};
    Mip *mip = &pools.mip;
    for (Term term = 0; term < TERM_COUNT; term++)
        pools.term_row[term] = mip_add_row(mip, -INFINITY, INFINITY);
    builder.kept_row = mip_add_row(mip, -INFINITY, INFINITY);
    builder.filled_row = mip_add_row(mip, -INFINITY, INFINITY);
    builder.first_kind_row = add_rows(mip, blocks->kinds.count, 0, 0);
    builder.first_wait_row = add_rows(mip, blocks->kinds.count, -INFINITY, 0);
    builder.first_batch_row = add_rows(mip, pools_batch(blocks->shapes.offer_count, false), 0, 0);

    add_supply(&builder);
    /* Splitting adds pools, which this loop then reaches. */
    for (int pool = 0; pool < pools.pool_count; pool++) {
        const PoolKey key = builder.keys[pool];
        pools.pools[pool].first_use = mip->column_count;
        for (int i = 0; i < key.grant_count; i++)
            add_uses(&builder, pool, key.grants[i]);
        pools.pools[pool].end_use = mip->column_count;
    }
    add_assignments(&builder);
    add_demand(&builder);
    free(builder.keys);
    keymap_free(&builder.index);
    return pools;
}

void pools_free(Pools *pools)
{
    mip_free(&pools->mip);
    free(pools->uses);
    free(pools->pools);
    free(pools->pool_of_gpu);
}
