#include "core/place/exact/naming.h"

#include <stdlib.h>

typedef struct {
    Slot *slots;
    int count;
    int capacity;
    int taken;
} SlotQueue;

typedef struct {
    Blocks *blocks;
    const Pools *pools;
    int *left;          /* by column: how often it has yet to be applied */
    SlotQueue *batches; /* the new instances */
    Slot *at;
    int gpu; /* the one being laid out */
    GpuBlocks layout;
} Naming;

static void push_slot(SlotQueue *queue, Slot slot)
{
    ARRAY_PUSH(queue->slots, queue->count, queue->capacity, slot);
}

static void apply(Naming *naming, int index, int pool);

static void apply_split(Naming *naming, const Position *position, int pool, const Use *use)
{
    const Pool *pools = naming->pools->pools;
    const BlockType type = naming->blocks->blocks[pools[pool].block].type;
    const int first = position->child[0];
    const int first_block =
        type == BLOCK_MIXED
            ? naming->layout.block[first]
            : blocks_empty(naming->blocks, naming->layout.tree->positions[first].shape, type);
    const int fed_block = use->feeds[0] == NONE ? NONE : pools[use->feeds[0]].block;
    const bool swapped = fed_block != first_block;
    apply(naming, first, use->feeds[swapped]);
    apply(naming, position->child[1], use->feeds[!swapped]);
}

/* Gives a block the first treatment of its pool that is still owed. */
static void apply(Naming *naming, int index, int pool)
{
    if (pool == NONE)
        return;
    int column = naming->pools->pools[pool].first_use;
    while (column < naming->pools->pools[pool].end_use && !naming->left[column])
        column++;
    if (column == naming->pools->pools[pool].end_use)
        return;
    naming->left[column]--;

    const Use *use = &naming->pools->uses[column];
    const Position *position = &naming->layout.tree->positions[index];
    const int slice = slice_first(position->mask);
    const Slot slot = {naming->gpu,
                       slice * cluster_model(naming->blocks->request->cluster, naming->gpu)->unit};
    if (use->type == USE_KEEP)
        naming->at[board_owner(&naming->blocks->board, naming->gpu, slice)] = slot;
    else if (use->type == USE_FILL)
        push_slot(&naming->batches[use->batch], slot);
    else if (use->type == USE_CLEAR)
        apply(naming, index, use->feeds[0]);
    else
        apply_split(naming, position, pool, use);
}

typedef struct {
    int node;
    double in_use; /* its GPUs, each counted by the share of its pool that stays in use */
} NodeRank;

static int compare_ranks(const void *left, const void *right)
{
    const NodeRank *a = left;
    const NodeRank *b = right;
    if (a->in_use != b->in_use)
        return a->in_use > b->in_use ? -1 : 1;
    return a->node - b->node;
}

/* Nodes that must stay in use come first, so that the others are the ones left empty. */
static NodeRank *rank_nodes(const Naming *naming)
{
    const Cluster *cluster = naming->blocks->request->cluster;
    NodeRank *ranks = alloc_array(cluster->node_count, sizeof *ranks);
    for (int n = 0; n < cluster->node_count; n++)
        ranks[n].node = n;
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (naming->pools->pool_of_gpu[g] == NONE)
            continue;
        const Pool *pool = &naming->pools->pools[naming->pools->pool_of_gpu[g]];
        for (int column = pool->first_use; column < pool->end_use; column++)
            ranks[cluster->gpus[g].node].in_use += (double)naming->left[column] / pool->gpus;
    }
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(naming->at[w]))
            ranks[cluster->gpus[naming->at[w].gpu].node].in_use += 1;
    }
    qsort(ranks, (size_t)cluster->node_count, sizeof *ranks, compare_ranks);
    return ranks;
}

static void lay_out_gpus(Naming *naming)
{
    const Cluster *cluster = naming->blocks->request->cluster;
    NodeRank *ranks = rank_nodes(naming);
    for (int n = 0; n < cluster->node_count; n++) {
        const Node *node = &cluster->nodes[ranks[n].node];
        for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++) {
            naming->gpu = g;
            naming->layout = blocks_of_gpu(naming->blocks, g, naming->pools->view);
            apply(naming, 0, naming->pools->pool_of_gpu[g]);
        }
    }
    free(ranks);
}

/* A solution short of the optimum may move a workload out and another of its kind in. */
static bool keep_if_same_kind(Naming *naming, int kind, Slot slot)
{
    const Blocks *blocks = naming->blocks;
    const Cluster *cluster = blocks->request->cluster;
    const int slice = model_slice(cluster_model(cluster, slot.gpu), slot.start);
    const int owner = board_owner(&blocks->board, slot.gpu, slice);
    if (owner == NO_WORKLOAD || blocks->kinds.of[owner] != kind ||
        !slot_equal(cluster->at[owner], slot))
        return false;
    naming->at[owner] = slot;
    return true;
}

static void hand_out(Naming *naming, SlotQueue *by_kind, bool to_pending)
{
    const Cluster *cluster = naming->blocks->request->cluster;
    for (int w = 0; w < cluster->workload_count; w++) {
        SlotQueue *queue = &by_kind[naming->blocks->kinds.of[w]];
        if (naming->blocks->movable[w] && slot_pending(naming->at[w]) &&
            slot_pending(cluster->at[w]) == to_pending && queue->taken < queue->count)
            naming->at[w] = queue->slots[queue->taken++];
    }
}

static void free_queues(SlotQueue *queues, int count)
{
    for (int i = 0; i < count; i++)
        free(queues[i].slots);
    free(queues);
}

static void name_instances(Naming *naming)
{
    SlotQueue *by_kind = alloc_array(naming->blocks->kinds.count, sizeof *by_kind);
    for (int column = 0; column < naming->pools->mip.column_count; column++) {
        const Use *use = &naming->pools->uses[column];
        for (int i = 0; use->type == USE_ASSIGN && i < naming->left[column]; i++) {
            SlotQueue *batch = &naming->batches[use->batch];
            if (batch->taken == batch->count)
                break;
            const Slot slot = batch->slots[batch->taken++];
            if (!keep_if_same_kind(naming, use->kind, slot))
                push_slot(&by_kind[use->kind], slot);
        }
    }
    hand_out(naming, by_kind, false);
    hand_out(naming, by_kind, true);
    free_queues(by_kind, naming->blocks->kinds.count);
}

Slot *naming_place(Blocks *blocks, const Pools *pools, const double *solution)
{
    const Cluster *cluster = blocks->request->cluster;
    const int batch_count = pools_batch(blocks->shapes.offer_count, false);
    Naming naming = {.blocks = blocks,
                     .pools = pools,
                     .left = alloc_array(pools->mip.column_count, sizeof(int)),
                     .batches = alloc_array(batch_count, sizeof(SlotQueue)),
                     .at = cluster_copy_placement(cluster)};
    for (int column = 0; column < pools->mip.column_count; column++)
        naming.left[column] = (int)solution[column];
    for (int w = 0; w < cluster->workload_count; w++) {
        if (blocks->movable[w])
            naming.at[w] = SLOT_PENDING;
    }
    lay_out_gpus(&naming);
    name_instances(&naming);
    free_queues(naming.batches, batch_count);
    free(naming.left);
    return naming.at;
}
