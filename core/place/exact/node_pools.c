#include "core/place/exact/node_pools.h"

#include <stdlib.h>
#include <string.h>

#include "core/place/exact/pools.h"
#include "core/problem/objective.h"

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
    GpuKey *gpus = alloc_array(node->gpu_count, sizeof *gpus);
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
    free(gpus);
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

void node_pools_add(Programme *programme)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    KeyMap index = {0};
    Text key = {0};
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
    text_free(&key);
    keymap_free(&index);
}

static void add_use(Programme *programme, const NodePool *pool, int row, const Use *use)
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
        pools_take_gpu(programme, g, use);
}

static bool all_offer(const Cluster *cluster, const Node *node, const char *profile)
{
    bool all = true;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
        all &= cluster->gpus[g].whole || model_profile(cluster_model(cluster, g), profile);
    return all;
}

static void add_repartitions(Programme *programme, const NodePool *pool, int row)
{
    const Cluster *cluster = programme->blocks->problem->cluster;
    const Node *node = &cluster->nodes[pool->sample];
    int gpu = node->first_gpu;
    while (cluster->gpus[gpu].whole)
        gpu++;
    const GpuModel *model = cluster_model(cluster, gpu);
    const int first = programme->scope.waves && !is_empty(programme, node) ? 2 : 1;
    for (int wave = first; wave < programme_last_wave(programme); wave++) {
        for (int p = 0; p < (node->uniform ? model->profile_count : 1); p++) {
            const char *uniform = node->uniform ? model->profiles[p].name : NULL;
            if (!uniform || all_offer(cluster, node, uniform))
                add_use(programme, pool, row,
                        &USE(USE_REPARTITION, .wave = wave, .uniform = uniform,
                             .term[TERM_REPARTITIONS] = 1));
        }
    }
}

void node_pools_add_uses(Programme *programme)
{
    for (NodePool *pool = programme->node_pools;
         pool != END_OF(programme->node_pools, programme->node_pool_count); pool++) {
        const Node *node = &programme->blocks->problem->cluster->nodes[pool->sample];
        const int row = mip_add_row(&programme->mip, -INFINITY, pool->nodes);
        const int cost = cost_units(programme, node);
        const bool on_offer = is_on_offer(programme, node);
        pool->first_use = programme->mip.column_count;
        if (may_close(programme, node))
            add_use(
                programme, pool, row,
                &USE(USE_CLOSE, .wave = on_offer ? 0 : programme->scope.waves,
                     .dislike = -LIKE_EMPTY_NODE,
                     .term = {[TERM_NODE_COST] = -cost, [TERM_PURCHASE] = on_offer ? -cost : 0}));
        if (may_repartition(programme, pool->sample))
            add_repartitions(programme, pool, row);
        pool->end_use = programme->mip.column_count;
    }
}
