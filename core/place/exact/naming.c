#include "core/place/exact/naming.h"

#include <stdlib.h>

#include "core/base/sort.h"
#include "core/place/exact/pools.h"
#include "core/problem/repartition.h"

/* From counts back to GPUs: which workloads stay, and where the new instances are. */

/* A step that still needs its workload. */
typedef struct {
    int class;
    int wave;
    StepAction action;
    int until; /* the wave in which the workload leaves again, or FOREVER */
    Slot to;   /* pending for a stop, and gone for a remove or a wait */
} OpenStep;

/* Release it with layout_free. */
typedef struct {
    int *leaves_by;        /* by workload: a wave, or FOREVER if it stays or is pending */
    int *repartitioned_in; /* by node: a wave, or 0 */
    OpenStep *steps;       /* by class, then wave */
    int step_count;
    int step_capacity;
} Layout;

typedef struct {
    Slot *slots;
    int count;
    int capacity;
    int taken;
} SlotQueue;

typedef struct {
    Blocks *blocks;
    Programme *programme;
    int *left;          /* by column: how often it has yet to be applied */
    SlotQueue *batches; /* the new instances */
    Layout *layout;
    int gpu;         /* the one being laid out */
    GpuBlocks parts; /* only its tree and `swapped` are used */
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

/* The first of these columns that is still owed, which it then counts as used; or NULL. */
static const Use *take_use(Walk *walk, int first, int end)
{
    while (first < end && !walk->left[first])
        first++;
    if (first == end)
        return NULL;
    walk->left[first]--;
    return &walk->programme->uses[first];
}

static void apply(Walk *walk, int index, int pool);

static void apply_halves(Walk *walk, int index, int pool, const Use *use)
{
    const Position *position = &walk->parts.tree->positions[index];
    const SliceBlock block = walk->blocks->blocks[walk->programme->pools[pool].key.block];
    const int first = position->child[0];
    const bool swapped =
        block.type == BLOCK_MIXED
            ? walk->parts.swapped >> index & 1
            : block.child[0] !=
                  blocks_empty(walk->blocks, walk->parts.tree->positions[first].shape);
    apply(walk, first, use->halves[swapped]);
    apply(walk, position->child[1], use->halves[!swapped]);
}

/* Uses a block in the first way that its pool still owes. */
static void apply(Walk *walk, int index, int pool)
{
    if (pool == NONE)
        return;
    const Use *use = take_use(walk, walk->programme->pools[pool].first_use,
                              walk->programme->pools[pool].end_use);
    if (!use)
        return;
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
        apply_halves(walk, index, pool, use);
    apply(walk, index, use->later);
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
    return (double)used / max_int(1, pool->gpus);
}

/* Those that come first are the ones kept in use, and keep their workloads. So GPUs with slow
 * loaders come first, and then those of nodes that must stay in use anyway. */
static Keyed *rank_gpus(const Walk *walk)
{
    const Problem *problem = walk->blocks->problem;
    const Cluster *cluster = problem->cluster;
    AUTO_FREE double *in_use = alloc_array(cluster->node_count, sizeof *in_use);
    Keyed *ranks = alloc_array(cluster->gpu_count, sizeof *ranks);
    for (int g = 0; g < cluster->gpu_count; g++)
        in_use[cluster->gpus[g].node] += share_in_use(walk, g);
    for (int w = 0; w < cluster->workload_count; w++) {
        const int gpu = cluster->at[w].gpu;
        if (gpu != NO_GPU && !problem->movable[w])
            in_use[cluster->gpus[gpu].node] += 1;
        else if (gpu != NO_GPU && cluster->workloads[w].has_load_seconds)
            ranks[gpu].key = fmax(ranks[gpu].key, cluster->workloads[w].load_seconds);
    }
    for (int g = 0; g < cluster->gpu_count; g++)
        ranks[g] =
            (Keyed){-ranks[g].key * CLUSTER_MAX_WORKLOADS - in_use[cluster->gpus[g].node], g};
    sort_keyed(ranks, cluster->gpu_count);
    return ranks;
}

static void lay_out_gpu(Walk *walk, const Use *node_use)
{
    Programme *programme = walk->programme;
    walk->parts = (GpuBlocks){&walk->blocks->shapes.trees[walk->blocks->sites.of[walk->gpu]],
                              .swapped = programme->swapped[walk->gpu]};
    if (!node_use) {
        apply(walk, 0, programme->pool_of_gpu[walk->gpu]);
        return;
    }
    if (node_use->type == USE_REPARTITION && programme->scope.waves)
        leave_by(walk, UINT16_MAX, node_use->wave - 1);
    apply(walk, 0, pools_before(programme, walk->gpu, node_use));
    apply(walk, 0, pools_after(programme, walk->gpu, node_use, &walk->parts));
}

static void lay_out_gpus(Walk *walk)
{
    const Programme *programme = walk->programme;
    const Cluster *cluster = walk->blocks->problem->cluster;
    AUTO_FREE Keyed *ranks = rank_gpus(walk);
    const Use **node_uses = alloc_array(cluster->node_count, sizeof(const Use *));
    /* From the end, so that the first of equal nodes stay in use. */
    for (int n = cluster->node_count - 1; n >= 0; n--) {
        const NodePool *pool = programme->pool_of_node[n] == NONE
                                   ? NULL
                                   : &programme->node_pools[programme->pool_of_node[n]];
        node_uses[n] = pool ? take_use(walk, pool->first_use, pool->end_use) : NULL;
        if (node_uses[n] && node_uses[n]->type == USE_REPARTITION)
            walk->layout->repartitioned_in[n] = node_uses[n]->wave;
    }
    for (int i = 0; i < cluster->gpu_count; i++) {
        walk->gpu = ranks[i].index;
        lay_out_gpu(walk, node_uses[cluster->gpus[walk->gpu].node]);
    }
    free(node_uses);
}

/* Workloads then get their slots in the order of the GPUs, so the later passes over a large cluster
 * do not jump about in memory. */
static void sort_by_gpu(SlotQueue *queue)
{
    AUTO_FREE Keyed *order = alloc_resize(NULL, queue->count, sizeof *order);
    AUTO_FREE Slot *old = alloc_copy(queue->slots, queue->count, sizeof *old);
    for (int i = 0; i < queue->count; i++)
        order[i] = (Keyed){old[i].gpu, i};
    sort_keyed(order, queue->count);
    for (int i = 0; i < queue->count; i++)
        queue->slots[i] = old[order[i].index];
}

static void hand_out(Walk *walk, const Use *use, int count)
{
    Layout *layout = walk->layout;
    for (int i = 0; i < count; i++) {
        OpenStep step = {use->class, use->wave, use->action, FOREVER,
                         use->action == ACTION_REMOVE ? SLOT_REMOVED
                         : use->action == ACTION_WAIT ? SLOT_ENDED
                                                      : SLOT_PENDING};
        if (use->type != USE_LEAVE) {
            SlotQueue *batch = &walk->batches[use->batch];
            if (batch->taken == batch->count)
                return;
            step.until = walk->programme->batches[use->batch].until;
            step.to = batch->slots[batch->taken++];
        }
        if (use->type == USE_DEFER || use->type == USE_SHARE)
            push_slot(&walk->batches[use->later], step.to);
        else
            ARRAY_PUSH(layout->steps, layout->step_count, layout->step_capacity, step);
    }
}

static void list_steps(Walk *walk)
{
    const Programme *programme = walk->programme;
    /* A batch must have all its instances before it hands any out. */
    static const UseType order[] = {USE_SHARE, USE_DEFER, USE_ASSIGN, USE_LEAVE};
    for (int wave = 1; wave <= programme_last_wave(programme); wave++) {
        for (int i = 0; i < COUNT_OF(order); i++) {
            for (int column = 0; column < programme->mip.column_count; column++) {
                if (programme->uses[column].wave == wave &&
                    programme->uses[column].type == order[i])
                    hand_out(walk, &programme->uses[column], walk->left[column]);
            }
        }
    }
    Layout *layout = walk->layout;
    AUTO_FREE int *next = alloc_array((size_t)walk->blocks->classes->count + 1, sizeof *next);
    OpenStep *sorted = alloc_array(layout->step_count, sizeof *sorted);
    for (int s = 0; s < layout->step_count; s++)
        next[layout->steps[s].class + 1]++;
    for (int class = 0; class < walk->blocks->classes->count; class ++)
        next[class + 1] += next[class];
    for (int s = 0; s < layout->step_count; s++)
        sorted[next[layout->steps[s].class]++] = layout->steps[s];
    free(layout->steps);
    layout->steps = sorted;
    layout->step_capacity = layout->step_count;
}

/* It scores no worse than the solution, and takes time about linear in the cluster. */
static Layout layout_new(Programme *programme, const double *solution)
{
    const Problem *problem = programme->blocks->problem;
    const Cluster *cluster = problem->cluster;
    Layout layout = {.leaves_by = alloc_filled(cluster->workload_count, FOREVER),
                     .repartitioned_in = alloc_array(cluster->node_count, sizeof(int))};
    Walk walk = {.blocks = programme->blocks,
                 .programme = programme,
                 .left = alloc_array(programme->mip.column_count, sizeof(int)),
                 .batches = alloc_array(programme->batch_count, sizeof(SlotQueue)),
                 .layout = &layout};
    for (int column = 0; column < programme->mip.column_count; column++)
        walk.left[column] = (int)solution[column];
    for (int w = 0; w < cluster->workload_count; w++) {
        if (walk.blocks->classes->items[walk.blocks->classes->of[w]].actions &&
            !slot_pending(cluster->at[w]))
            layout.leaves_by[w] = programme_last_wave(programme);
    }
    lay_out_gpus(&walk);
    for (int i = 0; i < programme->batch_count; i++)
        sort_by_gpu(&walk.batches[i]);
    list_steps(&walk);
    for (int i = 0; i < programme->batch_count; i++)
        free(walk.batches[i].slots);
    free(walk.batches);
    free(walk.left);
    return layout;
}

static void layout_free(Layout *layout)
{
    free(layout->leaves_by);
    free(layout->repartitioned_in);
    free(layout->steps);
    *layout = (Layout){0};
}

/* A solution short of the optimum may move a workload out and another of its class in. */
static bool keep_if_same_class(const Blocks *blocks, const OpenStep *step, Slot *at)
{
    const Cluster *cluster = blocks->problem->cluster;
    if (slot_pending(step->to))
        return false;
    const int slice = model_slice(cluster_model(cluster, step->to.gpu), step->to.start);
    const int owner = board_owner(&blocks->board, step->to.gpu, slice);
    if (owner == NO_WORKLOAD || blocks->classes->of[owner] != step->class ||
        !slot_equal(cluster->at[owner], step->to) || !slot_waiting(at[owner]))
        return false;
    at[owner] = step->to;
    return true;
}

Slot *naming_placement(Programme *programme, const double *solution)
{
    const Blocks *blocks = programme->blocks;
    const Cluster *cluster = blocks->problem->cluster;
    AUTO(layout_free) Layout layout = layout_new(programme, solution);
    Slot *at = cluster_copy_placement(cluster);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (layout.leaves_by[w] != FOREVER)
            at[w] = SLOT_PENDING;
    }
    int count = 0;
    for (int s = 0; s < layout.step_count; s++) {
        if (!keep_if_same_class(blocks, &layout.steps[s], at))
            layout.steps[count++] = layout.steps[s];
    }
    AUTO_FREE int *next = alloc_filled(blocks->classes->count, count);
    for (int s = count - 1; s >= 0; s--)
        next[layout.steps[s].class] = s;
    for (int w = 0; w < cluster->workload_count; w++) {
        const int class = blocks->classes->of[w];
        if (slot_waiting(at[w]) && next[class] < count && layout.steps[next[class]].class == class)
            at[w] = layout.steps[next[class]++].to;
    }
    return at;
}

/* For each class, a list of workloads for each wave: those that have to take a step by then. */
typedef struct {
    int waves;
    int *first; /* by class, list and wave */
    int *next;  /* by workload */
} Lists;

typedef enum { LIST_STAGED, LIST_UNMOVED, LIST_STOPPED, LIST_COUNT } List;

static int *list_head(const Lists *lists, int class, List list, int wave)
{
    return &lists->first[((size_t) class * LIST_COUNT + list) * (size_t)lists->waves +
                         (size_t)wave - 1];
}

static void push(Lists *lists, int class, List list, int wave, int workload)
{
    lists->next[workload] = *list_head(lists, class, list, wave);
    *list_head(lists, class, list, wave) = workload;
}

/* From the first list, of waves `first` to `last`, that is not empty. */
static int pop(Lists *lists, int class, List list, int first, int last)
{
    for (int wave = first; wave <= last; wave++) {
        int *head = list_head(lists, class, list, wave);
        const int workload = *head;
        if (workload != NO_WORKLOAD) {
            *head = lists->next[workload];
            return workload;
        }
    }
    return NO_WORKLOAD;
}

/* A staged workload leaves in the very wave that was planned, and the others by earliest due. */
static int choose_workload(Lists *lists, const OpenStep *step)
{
    if (step->action == ACTION_START)
        return pop(lists, step->class, LIST_STOPPED, 1, step->wave - 1);
    const int staged = pop(lists, step->class, LIST_STAGED, step->wave, step->wave);
    return staged != NO_WORKLOAD ? staged : pop(lists, step->class, LIST_UNMOVED, 1, lists->waves);
}

Schedule naming_schedule(Programme *programme, const double *solution)
{
    const Problem *problem = programme->blocks->problem;
    const Classes *classes = programme->blocks->classes;
    const Cluster *cluster = problem->cluster;
    const int waves = programme->scope.waves;
    AUTO(layout_free) Layout layout = layout_new(programme, solution);
    Lists lists = {waves,
                   alloc_filled((size_t)classes->count * LIST_COUNT * (size_t)waves, NO_WORKLOAD),
                   alloc_array(cluster->workload_count, sizeof(int))};
    for (int w = cluster->workload_count - 1; w >= 0; w--) {
        if (classes->items[classes->of[w]].actions &&
            (slot_pending(cluster->at[w]) || layout.leaves_by[w] != FOREVER))
            push(&lists, classes->of[w], LIST_UNMOVED, min_int(layout.leaves_by[w], waves), w);
    }
    AUTO_FREE Slot *at = cluster_copy_placement(cluster);
    Schedule schedule = {0};
    for (int wave = 1; wave <= waves; wave++) {
        for (const OpenStep *step = layout.steps; step != END_OF(layout.steps, layout.step_count);
             step++) {
            const int w = step->wave == wave ? choose_workload(&lists, step) : NO_WORKLOAD;
            if (w == NO_WORKLOAD)
                continue;
            schedule_add(&schedule, w, at[w], step->to, step->action == ACTION_START)->wave = wave;
            at[w] = step->to;
            if (step->action == ACTION_STOP)
                push(&lists, step->class, LIST_STOPPED, wave, w);
            else if (step->until != FOREVER)
                push(&lists, step->class, LIST_STAGED, step->until, w);
        }
    }
    repartition_add_steps(cluster, at, &schedule);
    for (Step *step = schedule.steps; step != END_OF(schedule.steps, schedule.count); step++)
        step->wave = step_is_of_node(step) ? layout.repartitioned_in[step->node] : step->wave;
    schedule_sort(&schedule);
    free(lists.first);
    free(lists.next);
    return schedule;
}
