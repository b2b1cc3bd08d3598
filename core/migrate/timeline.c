#include "core/migrate/timeline.h"

#include "core/problem/budget.h"

enum { NO_CHANGE = -1 };

/* A step adds to the sum of a cap, or takes from it. */
typedef struct SumChange {
    uint64_t key;
    long long amount;
    int step;
    int before; /* the change before it to the same sum */
    int needs;  /* if it adds: all that takes from the sum up to this wave must have ended */
} SumChange;

Timeline timeline_new(const Cluster *cluster, const Board *board, int max_parallel)
{
    return (Timeline){
        cluster,
        board,
        max_parallel,
        .last_left = alloc_filled(cluster->gpu_count, NO_STEP),
        .last_came = alloc_filled(cluster->gpu_count, NO_STEP),
        .last_of = alloc_filled((size_t)cluster->workload_count + cluster->node_count, NO_STEP),
        .first_open = 1};
}

void timeline_free(Timeline *timeline)
{
    schedule_free(&timeline->schedule);
    counters_free(&timeline->last_change);
    counters_free(&timeline->budgets);
    free(timeline->links);
    free(timeline->last_left);
    free(timeline->last_came);
    free(timeline->last_of);
    free(timeline->changes);
    free(timeline->widths);
}

static int wave_of(const Timeline *timeline, int step)
{
    return step == NO_STEP ? 0 : timeline->schedule.steps[step].wave;
}

static int later(const Timeline *timeline, int a, int b)
{
    return wave_of(timeline, a) >= wave_of(timeline, b) ? a : b;
}

/* The last step to leave a GPU of those that were in this footprint's way. */
static int last_in_the_way(const Timeline *timeline, int gpu, Footprint footprint)
{
    int cause = NO_STEP;
    for (int s = timeline->last_left[gpu]; s != NO_STEP; s = timeline->links[s].left_before) {
        if (!timeline->links[s].dropped && footprints_clash(timeline->links[s].from, footprint))
            cause = later(timeline, cause, s);
    }
    return later(timeline, cause,
                 timeline_last_of_node(timeline, timeline->cluster->gpus[gpu].node));
}

int timeline_free_from(const Timeline *timeline, int gpu, Footprint footprint)
{
    return wave_of(timeline, last_in_the_way(timeline, gpu, footprint)) + 1;
}

static int newest_change(const Timeline *timeline, uint64_t key)
{
    return (int)counters_get(&timeline->last_change, key) - 1;
}

/* What the steps of this wave and later take from a sum. Gives the last before them in *cause. */
static long long freed_from(const Timeline *timeline, int newest, int wave, int *cause)
{
    long long freed = 0;
    *cause = NO_STEP;
    for (int c = newest; c != NO_CHANGE; c = timeline->changes[c].before) {
        const SumChange *change = &timeline->changes[c];
        if (change->amount > 0 || timeline->links[change->step].dropped)
            continue;
        if (wave_of(timeline, change->step) >= wave)
            freed -= change->amount;
        else
            *cause = later(timeline, *cause, change->step);
    }
    return freed;
}

/* The step that a charge has to wait for, if there is `spare` room once all steps have ended. All
 * that was added to the sum counts from the start, so no step that is there already is put out. */
static int cause_under_cap(const Timeline *timeline, int newest, long long spare)
{
    int cause;
    int low = 1;
    int high = timeline->waves + 1;
    if (freed_from(timeline, newest, low, &cause) <= spare)
        return NO_STEP;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(freed_from(timeline, newest, middle, &cause) <= spare ? &high : &low) = middle;
    }
    freed_from(timeline, newest, high, &cause);
    return cause;
}

/* For the newest step. `sum` counts only if it adds. Returns the step that it has to wait for. */
static int add_change(Timeline *timeline, const Charge *charge, bool adds, long long sum)
{
    const uint64_t key = charge_key(charge);
    long long *last = counters_at(&timeline->last_change, key);
    const int before = (int)*last - 1;
    const int cause =
        adds ? cause_under_cap(timeline, before, charge->limit - sum - charge->amount) : NO_STEP;
    ARRAY_PUSH(timeline->changes, timeline->change_count, timeline->change_capacity,
               (SumChange){key, adds ? charge->amount : -charge->amount,
                           timeline->schedule.count - 1, before, wave_of(timeline, cause)});
    *last = timeline->change_count;
    return cause;
}

/* What one end of some steps, which are not on the board yet, is charged to the same sum. */
static long long charged_by(const Cluster *cluster, const Step *step, const Step *end, bool arrives,
                            const Charge *charge)
{
    long long amount = 0;
    for (; step < end; step++)
        amount += caps_charge_to(cluster, step->workload, arrives ? step->to : step->from,
                                 charge_key(charge))
                      .amount;
    return amount;
}

/* For one end of the newest step, of which the group's steps begin at `first`. */
static int add_charges(Timeline *timeline, int first, bool arrives)
{
    const Cluster *cluster = timeline->cluster;
    const Step *step = &timeline->schedule.steps[timeline->schedule.count - 1];
    const Slot slot = arrives ? step->to : step->from;
    Charge charges[MAX_CHARGES];
    int cause = NO_STEP;
    for (int i = slot_pending(slot) ? 0 : caps_charges(cluster, step->workload, slot, charges);
         i-- > 0;) {
        const Charge *charge = &charges[i];
        const long long begun =
            charged_by(cluster, &timeline->schedule.steps[first], step, arrives, charge);
        if ((begun && charge->cap == CAP_PER_GPU) ||
            caps_move_is_free(cluster, charge->cap, step->from.gpu, step->to.gpu))
            continue;
        const long long sum = arrives ? board_cap_sum(timeline->board, charge) + begun : 0;
        cause = later(timeline, cause, add_change(timeline, charge, arrives, sum));
    }
    return cause;
}

/* The service whose budgets the step counts against, or NULL. */
static const Service *budget_of(const Timeline *timeline, const Step *step)
{
    return timeline->board && !step_is_of_node(step) &&
                   cluster_leads(timeline->cluster, step->workload)
               ? cluster_service(timeline->cluster, step->workload)
               : NULL;
}

/* Counts a service's moves in a wave or, with wave 0, its stopped replicas. */
static uint64_t budget_key(const Timeline *timeline, int workload, int wave)
{
    return (uint64_t)(timeline->cluster->workloads[workload].service + 1) << 32 | (uint64_t)wave;
}

static int budget_use(const Timeline *timeline, int workload, int wave)
{
    return (int)counters_get(&timeline->budgets, budget_key(timeline, workload, wave));
}

bool timeline_may_stop(const Timeline *timeline, int workload)
{
    const Service *service = cluster_service(timeline->cluster, workload);
    return !service || budget_allows(&(BudgetUse){.stopped = budget_use(timeline, workload, 0)},
                                     service, ACTION_STOP);
}

/* max_unavailable works like a cap, to which a stop adds and from which a start takes. */
static int add_downtime(Timeline *timeline, const Step *step)
{
    const Service *service = budget_of(timeline, step);
    if (!service || service->max_unavailable == NO_LIMIT ||
        (step->action != ACTION_STOP && step->action != ACTION_START))
        return NO_STEP;
    const Charge charge = {CAP_COUNT, (int)(service - timeline->cluster->services), 0, 1,
                           service->max_unavailable};
    return add_change(timeline, &charge, step->action == ACTION_STOP,
                      budget_use(timeline, step->workload, 0));
}

static int *last_of(const Timeline *timeline, const Step *step)
{
    return &timeline->last_of[step_is_of_node(step) ? timeline->cluster->workload_count + step->node
                                                    : step->workload];
}

/* Appends a step that has no wave yet, and returns the last one that it has to wait for. */
static int link_step(Timeline *timeline, const Step *step, int first)
{
    const Cluster *cluster = timeline->cluster;
    Schedule *schedule = &timeline->schedule;
    const int index = schedule->count;
    StepLinks links = {.own_before = *last_of(timeline, step),
                       .first_change = timeline->change_count};
    int cause = links.own_before;
    if (!slot_pending(step->to)) {
        links.to = footprint_of(cluster, step->workload, step->to);
        cause = later(timeline, cause, last_in_the_way(timeline, step->to.gpu, links.to));
        links.came_before = timeline->last_came[step->to.gpu];
        timeline->last_came[step->to.gpu] = index;
    }
    if (!slot_pending(step->from)) {
        links.from = footprint_of(cluster, step->workload, step->from);
        links.left_before = timeline->last_left[step->from.gpu];
        timeline->last_left[step->from.gpu] = index;
    }
    for (int i = 0; step_is_of_node(step) && i < cluster->nodes[step->node].gpu_count; i++)
        cause = later(timeline, cause,
                      last_in_the_way(timeline, cluster->nodes[step->node].first_gpu + i,
                                      (Footprint){.slices = (SliceMask)~0U}));
    timeline->links =
        alloc_reserve(timeline->links, &timeline->link_capacity, index + 1, sizeof links);
    timeline->links[index] = links;
    ARRAY_PUSH(schedule->steps, schedule->count, schedule->capacity, *step);
    schedule->steps[index].wave = 0;
    if (timeline->board && !step_is_of_node(step)) {
        cause = later(timeline, cause, add_charges(timeline, first, true));
        add_charges(timeline, first, false);
        cause = later(timeline, cause, add_downtime(timeline, step));
    }
    return cause;
}

/* A wave after the last always has, so that a step which fits none does not search for ever. */
static bool has_room(const Timeline *timeline, const Step *step, int count, int wave)
{
    const Service *service = budget_of(timeline, step);
    return wave > timeline->waves ||
           ((timeline->max_parallel == NO_LIMIT ||
             timeline->widths[wave] + count <= timeline->max_parallel) &&
            (!service || step->action != ACTION_MOVE ||
             budget_allows(&(BudgetUse){.moving = budget_use(timeline, step->workload, wave)},
                           service, ACTION_MOVE)));
}

/* A step joins its wave, with a sign of 1, or leaves it, with -1. */
static void count_step(Timeline *timeline, const Step *step, int sign)
{
    timeline->widths =
        alloc_reserve(timeline->widths, &timeline->width_capacity, step->wave + 1, sizeof(int));
    while (timeline->waves < step->wave)
        timeline->widths[++timeline->waves] = 0;
    timeline->widths[step->wave] += sign;
    while (timeline->waves && !timeline->widths[timeline->waves])
        timeline->waves--;
    timeline->first_open = min_int(timeline->first_open, step->wave);
    while (timeline->first_open <= timeline->waves &&
           timeline->widths[timeline->first_open] == timeline->max_parallel)
        timeline->first_open++;
    const Service *service = budget_of(timeline, step);
    if (service && step->action == ACTION_MOVE && service->max_surge != NO_LIMIT)
        *counters_at(&timeline->budgets, budget_key(timeline, step->workload, step->wave)) += sign;
    if (service && (step->action == ACTION_STOP || step->action == ACTION_START))
        *counters_at(&timeline->budgets, budget_key(timeline, step->workload, 0)) +=
            step->action == ACTION_STOP ? sign : -sign;
}

void timeline_set_dropped(Timeline *timeline, int step, bool dropped)
{
    const Step *own = &timeline->schedule.steps[step];
    timeline->links[step].dropped = dropped;
    *last_of(timeline, own) = dropped ? timeline->links[step].own_before : step;
    count_step(timeline, own, dropped ? -1 : 1);
}

int timeline_add(Timeline *timeline, const Step *steps, int count, int wave)
{
    const int first = timeline->schedule.count;
    for (int i = 0; i < count; i++) {
        const int cause = link_step(timeline, &steps[i], first);
        timeline->schedule.steps[first + i].waits_for = cause;
        wave = max_int(wave, wave_of(timeline, cause) + 1);
    }
    wave = max_int(wave, timeline->first_open);
    while (!has_room(timeline, steps, count, wave))
        wave++;
    for (int s = first; s < first + count; s++) {
        timeline->schedule.steps[s].wave = wave;
        timeline_set_dropped(timeline, s, false);
    }
    return wave;
}

void timeline_pop(Timeline *timeline)
{
    const int index = --timeline->schedule.count;
    const Step *step = &timeline->schedule.steps[index];
    const StepLinks *links = &timeline->links[index];
    if (!links->dropped)
        timeline_set_dropped(timeline, index, true);
    if (!slot_pending(step->from))
        timeline->last_left[step->from.gpu] = links->left_before;
    if (!slot_pending(step->to))
        timeline->last_came[step->to.gpu] = links->came_before;
    while (timeline->change_count > links->first_change) {
        const SumChange *change = &timeline->changes[--timeline->change_count];
        *counters_at(&timeline->last_change, change->key) = change->before + 1;
    }
}

bool timeline_postpone(Timeline *timeline, int first, int count, int wave)
{
    Step *steps = &timeline->schedule.steps[first];
    if (!has_room(timeline, steps, count, wave))
        return false;
    for (Step *step = steps; step < steps + count; step++) {
        count_step(timeline, step, -1);
        step->wave = wave;
        count_step(timeline, step, 1);
    }
    return true;
}

static void each_arrival(const Timeline *timeline, int after, int gpu, Footprint footprint,
                         void (*visit)(void *, int), void *context)
{
    for (int s = timeline->last_came[gpu]; s > after; s = timeline->links[s].came_before) {
        if (!timeline->links[s].dropped && footprints_clash(timeline->links[s].to, footprint))
            visit(context, s);
    }
}

void timeline_each_dependent(const Timeline *timeline, int step, void (*visit)(void *, int),
                             void *context)
{
    const Cluster *cluster = timeline->cluster;
    const Step *own = &timeline->schedule.steps[step];
    for (int s = *last_of(timeline, own); s > step; s = timeline->links[s].own_before)
        visit(context, s);
    for (int i = 0; step_is_of_node(own) && i < cluster->nodes[own->node].gpu_count; i++)
        each_arrival(timeline, step, cluster->nodes[own->node].first_gpu + i,
                     (Footprint){.slices = (SliceMask)~0U}, visit, context);
    if (!slot_pending(own->from)) {
        each_arrival(timeline, step, own->from.gpu, timeline->links[step].from, visit, context);
        const int of_node = timeline_last_of_node(timeline, cluster->gpus[own->from.gpu].node);
        if (of_node > step)
            visit(context, of_node);
    }
    for (int c = timeline->links[step].first_change;
         c < timeline->change_count && timeline->changes[c].step == step; c++) {
        for (int newer = timeline->changes[c].amount < 0
                             ? newest_change(timeline, timeline->changes[c].key)
                             : c;
             newer > c; newer = timeline->changes[newer].before) {
            const SumChange *change = &timeline->changes[newer];
            if (change->needs >= own->wave && !timeline->links[change->step].dropped)
                visit(context, change->step);
        }
    }
}

Schedule timeline_schedule(const Timeline *timeline)
{
    const Schedule *all = &timeline->schedule;
    AUTO_FREE int *next = alloc_array((size_t)timeline->waves + 1, sizeof *next);
    AUTO_FREE int *number = alloc_array((size_t)timeline->waves + 1, sizeof *number);
    AUTO_FREE int *new_index = alloc_array(all->count, sizeof *new_index);
    Schedule sorted = schedule_copy(&(Schedule){.layouts = all->layouts, all->layout_count});
    for (int wave = 1; wave <= timeline->waves; wave++) {
        number[wave] = number[wave - 1] + (timeline->widths[wave] > 0);
        next[wave] = sorted.count;
        sorted.capacity = sorted.count += timeline->widths[wave];
    }
    sorted.steps = alloc_resize(sorted.steps, sorted.count, sizeof(Step));
    for (int s = 0; s < all->count; s++) {
        Step step = all->steps[s];
        if (timeline->links[s].dropped)
            continue;
        new_index[s] = next[step.wave]++;
        step.wave = number[step.wave];
        step.waits_for = step.waits_for == NO_STEP ? NO_STEP : new_index[step.waits_for];
        step.staging = !slot_pending(step.to) && *last_of(timeline, &step) != s;
        sorted.steps[new_index[s]] = step;
    }
    return sorted;
}
