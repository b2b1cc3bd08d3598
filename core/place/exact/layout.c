#include "core/place/exact/layout.h"

#include <stdlib.h>

typedef struct {
    Slot *slots;
    int count;
    int capacity;
    int taken;
} SlotQueue;

typedef struct {
    Blocks *blocks;
    const Programme *programme;
    int *left;          /* by column: how often it has yet to be applied */
    SlotQueue *batches; /* the new instances */
    Layout *layout;
    int gpu; /* the one being laid out */
    GpuBlocks parts;
} Walk;

static void push_slot(SlotQueue *queue, Slot slot)
{
    ARRAY_PUSH(queue->slots, queue->count, queue->capacity, slot);
}

static void leave_by(Walk *walk, SliceMask slices, int wave)
{
    const BoardGpu *on = &walk->blocks->board.gpus[walk->gpu];
    for (SliceMask rest = slices & on->first_slices; rest; rest &= (SliceMask)(rest - 1)) {
        int *due = &walk->layout->leaves_by[on->owner[slice_first(rest)]];
        *due = min_int(*due, wave);
    }
}

static void apply(Walk *walk, int index, int pool);

static void apply_halves(Walk *walk, const Position *position, int pool, const Use *use)
{
    const Block block = walk->blocks->blocks[walk->programme->pools[pool].block];
    const int first = position->child[0];
    const int first_block =
        block.type == BLOCK_MIXED
            ? walk->parts.block[first]
            : blocks_empty(walk->blocks, walk->parts.tree->positions[first].shape);
    const bool swapped = block.child[0] != first_block;
    apply(walk, first, use->halves[swapped]);
    apply(walk, position->child[1], use->halves[!swapped]);
}

/* Uses a block in the first way that its pool still owes. */
static void apply(Walk *walk, int index, int pool)
{
    if (pool == NONE)
        return;
    const Pool *from = &walk->programme->pools[pool];
    int column = from->first_use;
    while (column < from->end_use && !walk->left[column])
        column++;
    if (column == from->end_use)
        return;
    walk->left[column]--;

    const Use *use = &walk->programme->uses[column];
    const Position *position = &walk->parts.tree->positions[index];
    const Board *board = &walk->blocks->board;
    const int slice = slice_first(position->mask);
    for (MediaUse media = MEDIA_PLAIN; media <= MEDIA_NONE; media++) {
        if (use->grant.evicted >> media & 1)
            leave_by(walk, position->mask & board->gpus[walk->gpu].occupancy.by_media[media],
                     use->grant.free_from - 1);
    }
    if (use->type == USE_KEEP)
        walk->layout->leaves_by[board_owner(board, walk->gpu, slice)] = FOREVER;
    else if (use->type == USE_FILL)
        push_slot(&walk->batches[use->batch],
                  slot_at(walk->gpu, slice * cluster_model(board->cluster, walk->gpu)->unit));
    else if (use->type == USE_CLEAR)
        leave_by(walk, position->mask, use->wave);
    if (use->halves[0] != NONE || use->halves[1] != NONE)
        apply_halves(walk, position, pool, use);
    apply(walk, index, use->later);
}

typedef struct {
    int index;
    double rank;
} Ranked;

static int compare_highest_first(const void *left, const void *right)
{
    const Ranked *a = left;
    const Ranked *b = right;
    if (a->rank != b->rank)
        return a->rank > b->rank ? -1 : 1;
    return a->index - b->index;
}

/* The share of a GPU's pool that stays in use. */
static double share_in_use(const Walk *walk, int gpu)
{
    const int index = walk->programme->pool_of_gpu[gpu];
    if (index == NONE)
        return 0;
    const Pool *pool = &walk->programme->pools[index];
    int used = 0;
    for (int column = pool->first_use; column < pool->end_use; column++)
        used += walk->programme->uses[column].type == USE_BORROW ? 0 : walk->left[column];
    return (double)used / pool->gpus;
}

/* Those that come first are the ones kept in use, and keep their workloads. So GPUs with slow
 * loaders come first, and then those of nodes that must stay in use anyway. */
static Ranked *rank_gpus(const Walk *walk)
{
    const Problem *problem = walk->blocks->problem;
    const Cluster *cluster = problem->cluster;
    double *in_use = alloc_array(cluster->node_count, sizeof *in_use);
    Ranked *ranks = alloc_array(cluster->gpu_count, sizeof *ranks);
    for (int g = 0; g < cluster->gpu_count; g++)
        in_use[cluster->gpus[g].node] += share_in_use(walk, g);
    for (int w = 0; w < cluster->workload_count; w++) {
        const int gpu = cluster->at[w].gpu;
        if (gpu != NO_GPU && !problem->movable[w])
            in_use[cluster->gpus[gpu].node] += 1;
        else if (gpu != NO_GPU && cluster->workloads[w].has_load_seconds)
            ranks[gpu].rank = fmax(ranks[gpu].rank, cluster->workloads[w].load_seconds);
    }
    for (int g = 0; g < cluster->gpu_count; g++)
        ranks[g] =
            (Ranked){g, ranks[g].rank * CLUSTER_MAX_WORKLOADS + in_use[cluster->gpus[g].node]};
    qsort(ranks, (size_t)cluster->gpu_count, sizeof *ranks, compare_highest_first);
    free(in_use);
    return ranks;
}

static void lay_out_gpus(Walk *walk)
{
    Ranked *ranks = rank_gpus(walk);
    for (int i = 0; i < walk->blocks->problem->cluster->gpu_count; i++) {
        walk->gpu = ranks[i].index;
        walk->parts = blocks_of_gpu(walk->blocks, walk->gpu, walk->programme->scope.view);
        apply(walk, 0, walk->programme->pool_of_gpu[walk->gpu]);
    }
    free(ranks);
}

static void hand_out(Walk *walk, const Use *use, int count)
{
    Layout *layout = walk->layout;
    for (int i = 0; i < count; i++) {
        OpenStep step = {use->class, use->wave, ACTION_STOP, FOREVER, SLOT_PENDING};
        if (use->type != USE_STOP) {
            SlotQueue *batch = &walk->batches[use->batch];
            if (batch->taken == batch->count)
                return;
            step.action = use->action;
            step.until = walk->programme->batches[use->batch].until;
            step.to = batch->slots[batch->taken++];
        }
        if (use->type == USE_DEFER)
            push_slot(&walk->batches[use->later], step.to);
        else
            ARRAY_PUSH(layout->steps, layout->step_count, layout->step_capacity, step);
    }
}

static void list_steps(Walk *walk)
{
    const Programme *programme = walk->programme;
    /* Wave by wave, since a deferral passes instances on to the next. */
    for (int wave = 1; wave <= programme_last_wave(programme); wave++) {
        for (int column = 0; column < programme->mip.column_count; column++) {
            const Use *use = &programme->uses[column];
            const int own_wave =
                use->type == USE_DEFER ? programme->batches[use->batch].from : use->wave;
            if (own_wave == wave &&
                (use->type == USE_ASSIGN || use->type == USE_DEFER || use->type == USE_STOP))
                hand_out(walk, use, walk->left[column]);
        }
    }
    Layout *layout = walk->layout;
    int *next = alloc_array((size_t)walk->blocks->classes->count + 1, sizeof *next);
    OpenStep *sorted = alloc_array(layout->step_count, sizeof *sorted);
    for (int s = 0; s < layout->step_count; s++)
        next[layout->steps[s].class + 1]++;
    for (int class = 0; class < walk->blocks->classes->count; class ++)
        next[class + 1] += next[class];
    for (int s = 0; s < layout->step_count; s++)
        sorted[next[layout->steps[s].class]++] = layout->steps[s];
    free(layout->steps);
    free(next);
    layout->steps = sorted;
    layout->step_capacity = layout->step_count;
}

Layout layout_new(const Programme *programme, const double *solution)
{
    const Problem *problem = programme->blocks->problem;
    const Cluster *cluster = problem->cluster;
    Layout layout = {.leaves_by = alloc_filled(cluster->workload_count, FOREVER)};
    Walk walk = {.blocks = programme->blocks,
                 .programme = programme,
                 .left = alloc_array(programme->mip.column_count, sizeof(int)),
                 .batches = alloc_array(programme->batch_count, sizeof(SlotQueue)),
                 .layout = &layout};
    for (int column = 0; column < programme->mip.column_count; column++)
        walk.left[column] = (int)solution[column];
    for (int w = 0; w < cluster->workload_count; w++) {
        if (problem->movable[w] && !slot_pending(cluster->at[w]))
            layout.leaves_by[w] = programme_last_wave(programme);
    }
    lay_out_gpus(&walk);
    list_steps(&walk);
    for (int i = 0; i < programme->batch_count; i++)
        free(walk.batches[i].slots);
    free(walk.batches);
    free(walk.left);
    return layout;
}

void layout_free(Layout *layout)
{
    free(layout->leaves_by);
    free(layout->steps);
    *layout = (Layout){0};
}
