/* Placements nest, so whatever happens in a block can be cut in two again and again: in time,
 * around an instance that fills it, or else into its halves. The columns are those cuts. */
#include "core/place/exact/pools.h"

#include <stdlib.h>
#include <string.h>

#include "core/problem/objective.h"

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
    const SliceBlock *block = &programme->blocks->blocks[key.block];
    MediaGrant *grant = &key.grant;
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
    const SliceBlock *block = &programme->blocks->blocks[index];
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

static void add_keep(Programme *programme, int pool, const PoolKey *key, const SliceBlock *block)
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
static void feed_halves(Programme *programme, PoolKey key, const SliceBlock *block, int lucky,
                        Use *use)
{
    const MediaSet media = key.grant.media;
    key.whole = false;
    for (int side = 0; side < 2; side++) {
        key.block = block->child[side];
        key.grant.media = side == lucky ? media : media & ~media_tokens();
        use->halves[side] = part_pool(programme, key);
    }
}

static void add_splits(Programme *programme, int pool, const PoolKey *key, const SliceBlock *block)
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
static void add_clears(Programme *programme, int pool, const PoolKey *key, const SliceBlock *block)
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
    const SliceBlock block = programme->blocks->blocks[key->block];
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
        key.grant = (MediaGrant){choices[i], waiting, 0, waves ? FOREVER : 2};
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

/* Has the newest column, which is that use, move the GPU from its own pool into those of
 * pools_before and pools_after. */
static void take_gpu(Programme *programme, int gpu, const Use *node_use)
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

/* Among equal solutions, those that empty more nodes are liked, though less than a step that need
 * not wait. On a large cluster that is left to the naming of GPUs, which is quicker. */
enum { LIKE_EMPTY_NODE = 15, EXACT_TIE_GPUS = 64 };

static int cost_units(const Programme *programme, const Node *node)
{
    return (int)round(cluster_node_cost(node) / programme->blocks->problem->objective.cost_unit);
}

static bool is_empty(const Programme *programme, const Node *node)
{
    bool empty = true;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
        empty &= !programme->blocks->board.gpus[g].occupancy.covered;
    return empty;
}

static bool is_on_offer(const Programme *programme, const Node *node)
{
    return node->bought && is_empty(programme, node);
}

static bool may_close(const Programme *programme, const Node *node)
{
    const Problem *problem = programme->blocks->problem;
    return objective_has(&problem->objective, TERM_NODE_COST) || is_on_offer(programme, node) ||
           (programme->scope.view == VIEW_ACTUAL && problem->cluster->node_count > 1 &&
            problem->cluster->gpu_count <= EXACT_TIE_GPUS);
}

static bool may_repartition(const Programme *programme, int node)
{
    return programme_last_wave(programme) > 1 &&
           problem_may_repartition(programme->blocks->problem, node);
}

typedef struct {
    int pool;
    int site;
    int closed;
} GpuKey;

static int compare_gpu_keys(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(GpuKey));
}

/* False if a workload has to stay on it. */
static bool describe(const Programme *programme, int index, Text *key)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    const Node *node = &cluster->nodes[index];
    const bool rebuilt = may_repartition(programme, index);
    const int own[] = {cost_units(programme, node), is_on_offer(programme, node), rebuilt,
                       rebuilt && node->uniform, is_empty(programme, node)};
    AUTO_FREE GpuKey *gpus = alloc_array(node->gpu_count, sizeof *gpus);
    bool emptiable = true;
    for (int i = 0, g = node->first_gpu; i < node->gpu_count; i++, g++) {
        emptiable &= !blocks_fixed(programme->blocks, g);
        gpus[i] = (GpuKey){programme->pool_of_gpu[g], rebuilt ? programme->blocks->sites.of[g] : 0,
                           rebuilt && gpu_closed(&cluster->gpus[g])};
    }
    qsort(gpus, (size_t)node->gpu_count, sizeof *gpus, compare_gpu_keys);
    text_truncate(key, 0);
    text_add_bytes(key, (const char *)own, sizeof own);
    text_add_bytes(key, (const char *)gpus, (size_t)node->gpu_count * sizeof *gpus);
    return emptiable;
}

/* Nodes of one size and cost are totalled, and so are repartitions. */
static int total_row(Programme *programme, const Node *node, bool repartitions)
{
    const int most = programme->blocks->problem->cluster->node_count;
    if (repartitions)
        return programme_total(programme, ROW_NODES, -1, 0, most);
    const bool counts = objective_has(&programme->blocks->problem->objective, TERM_NODE_COST) ||
                        is_on_offer(programme, node);
    return counts ? programme_total(programme, ROW_NODES,
                                    2 * node->gpu_count + is_on_offer(programme, node),
                                    cost_units(programme, node), most)
                  : NONE;
}

/* The GPUs of the closed nodes are totalled too, in the largest unit that they come in. The
 * relaxation would otherwise keep an odd number of GPUs on nodes of even sizes, by any of countless
 * mixes. */
static int size_row(Programme *programme)
{
    const Problem *problem = programme->blocks->problem;
    return objective_has(&problem->objective, TERM_NODE_COST)
               ? programme_total(programme, ROW_NODES, -2, 0, problem->cluster->gpu_count)
               : NONE;
}

void pools_add_nodes(Programme *programme)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    AUTO(keymap_free) KeyMap index = {0};
    AUTO(text_free) Text key = {0};
    size_row(programme);
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[n];
        programme->pool_of_node[n] = NONE;
        programme->node_unit = (int)greatest_divisor(programme->node_unit, node->gpu_count);
        programme->base.of[TERM_NODE_COST] += cost_units(programme, node);
        programme->base.of[TERM_PURCHASE] +=
            is_on_offer(programme, node) ? cost_units(programme, node) : 0;
        if (!(may_close(programme, node) || may_repartition(programme, n)) ||
            !describe(programme, n, &key))
            continue;
        const int pool = keymap_intern(&index, key.bytes, key.length, programme->node_pool_count);
        if (pool == programme->node_pool_count)
            ARRAY_PUSH(programme->node_pools, programme->node_pool_count,
                       programme->node_pool_capacity, (NodePool){.sample = n});
        programme->node_pools[pool].nodes++;
        programme->pool_of_node[n] = pool;
        total_row(programme, node, false);
        if (may_repartition(programme, n))
            total_row(programme, node, true);
    }
}

static void add_node_use(Programme *programme, const NodePool *pool, int row, const Use *use)
{
    const Node *node = &programme->blocks->problem->cluster->nodes[pool->sample];
    const int total = total_row(programme, node, use->type == USE_REPARTITION);
    programme_add_use(programme, use, pool->nodes);
    programme_add(programme, row, 1);
    if (total != NONE)
        programme_add(programme, total, 1);
    if (use->type == USE_CLOSE && size_row(programme) != NONE)
        programme_add(programme, size_row(programme),
                      (double)node->gpu_count / programme->node_unit);
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
        take_gpu(programme, g, use);
}

static bool all_offer(const Cluster *cluster, const Node *node, const char *profile)
{
    bool all = true;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
        all &= cluster_mig_is_off(cluster, g) || model_profile(cluster_model(cluster, g), profile);
    return all;
}

static void add_repartitions(Programme *programme, const NodePool *pool, int row)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    const Node *node = &cluster->nodes[pool->sample];
    int gpu = node->first_gpu;
    while (cluster_mig_is_off(cluster, gpu))
        gpu++;
    const GpuModel *model = cluster_model(cluster, gpu);
    const int first = programme->scope.waves && !is_empty(programme, node) ? 2 : 1;
    for (int wave = first; wave < programme_last_wave(programme); wave++) {
        for (int p = 0; p < (node->uniform ? model->profile_count : 1); p++) {
            const char *uniform = node->uniform ? model->profiles[p].name : NULL;
            if (!uniform || all_offer(cluster, node, uniform))
                add_node_use(programme, pool, row,
                             &USE(USE_REPARTITION, .wave = wave, .uniform = uniform,
                                  .term[TERM_REPARTITIONS] = 1));
        }
    }
}

void pools_add_node_uses(Programme *programme)
{
    for (NodePool *pool = programme->node_pools;
         pool != END_OF(programme->node_pools, programme->node_pool_count); pool++) {
        const Node *node = &programme->blocks->problem->cluster->nodes[pool->sample];
        const int row = mip_add_row(&programme->mip, -INFINITY, pool->nodes);
        const int cost = cost_units(programme, node);
        const bool on_offer = is_on_offer(programme, node);
        pool->first_use = programme->mip.column_count;
        if (may_close(programme, node))
            add_node_use(
                programme, pool, row,
                &USE(USE_CLOSE, .wave = on_offer ? 0 : programme->scope.waves,
                     .dislike = -LIKE_EMPTY_NODE,
                     .term = {[TERM_NODE_COST] = -cost, [TERM_PURCHASE] = on_offer ? -cost : 0}));
        if (may_repartition(programme, pool->sample))
            add_repartitions(programme, pool, row);
        pool->end_use = programme->mip.column_count;
    }
}
