#include "core/place/exact/naming.h"

#include <stdlib.h>

#include "core/place/exact/layout.h"
#include "core/problem/repartition.h"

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
    Layout layout = layout_new(programme, solution);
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
    int *next = alloc_filled(blocks->classes->count, count);
    for (int s = count - 1; s >= 0; s--)
        next[layout.steps[s].class] = s;
    for (int w = 0; w < cluster->workload_count; w++) {
        const int class = blocks->classes->of[w];
        if (slot_waiting(at[w]) && next[class] < count && layout.steps[next[class]].class == class)
            at[w] = layout.steps[next[class]++].to;
    }
    free(next);
    layout_free(&layout);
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
    Layout layout = layout_new(programme, solution);
    Lists lists = {waves,
                   alloc_filled((size_t)classes->count * LIST_COUNT * (size_t)waves, NO_WORKLOAD),
                   alloc_array(cluster->workload_count, sizeof(int))};
    for (int w = cluster->workload_count - 1; w >= 0; w--) {
        if (classes->items[classes->of[w]].actions &&
            (slot_pending(cluster->at[w]) || layout.leaves_by[w] != FOREVER))
            push(&lists, classes->of[w], LIST_UNMOVED, min_int(layout.leaves_by[w], waves), w);
    }
    Slot *at = cluster_copy_placement(cluster);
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
    free(at);
    free(lists.first);
    free(lists.next);
    layout_free(&layout);
    return schedule;
}
