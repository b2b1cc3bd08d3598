#include "core/migrate/timeline.h"

#include <limits.h>

#include "core/problem/budget.h"

enum { NO_CHANGE = -1 };

/* A move borrows from a quota for its wave alone. */
typedef enum { SUM_ADDS, SUM_FREES, SUM_BORROWS } SumEffect;

typedef struct SumChange {
    Charge charge;
    SumEffect effect;
    int step;
    int first;  /* change to the same sum, whose index stands for that sum */
    int before; /* the change before it to the same sum */
    int needs;  /* all that frees some of the sum up to this wave must have ended */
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
    counters_free(&timeline->by_wave);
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

/* Wave 0 has the total. */
static uint64_t wave_key(const SumChange *change, SumEffect effect, int wave)
{
    return (uint64_t)(change->first + 1) << 32 | (uint64_t)wave << 2 | effect;
}

static long long in_wave(const Timeline *timeline, const SumChange *change, SumEffect effect,
                         int wave)
{
    return counters_get(&timeline->by_wave, wave_key(change, effect, wave));
}

/* The last step of this wave or an earlier one that gives some of the sum back. */
static int last_to_free(const Timeline *timeline, const SumChange *newest, int wave)
{
    int cause = NO_STEP;
    for (int c = newest->before; c != NO_CHANGE && wave_of(timeline, cause) < wave;
         c = timeline->changes[c].before) {
        const SumChange *change = &timeline->changes[c];
        if (change->effect != SUM_ADDS && !timeline->links[change->step].dropped &&
            wave_of(timeline, change->step) <= wave)
            cause = later(timeline, cause, change->step);
    }
    return cause;
}

/* Sets `needs`, and returns the step to wait for, if there is `spare` room once all steps have
 * ended. All that was added to the sum counts from the start, so no step that is there already is
 * put out. What borrows may go between others that do: see has_room_to_borrow. */
static int cause_under_cap(const Timeline *timeline, SumChange *change, long long spare)
{
    const long long all_freed =
        change->before == NO_CHANGE ? 0 : in_wave(timeline, change, SUM_FREES, 0);
    const long long all_borrowed =
        change->charge.cap == CAP_QUOTA ? in_wave(timeline, change, SUM_BORROWS, 0) : 0;
    if (all_freed + all_borrowed <= spare)
        return NO_STEP;
    const bool minds_borrowed = all_borrowed && change->effect == SUM_ADDS;
    int wave = all_freed || minds_borrowed ? timeline->waves : 0;
    for (long long freed = 0; wave; wave--) {
        freed += in_wave(timeline, change, SUM_FREES, wave);
        if (freed + (minds_borrowed ? in_wave(timeline, change, SUM_BORROWS, wave) : 0) > spare)
            break;
    }
    change->needs = all_borrowed ? INT_MAX : wave;
    return last_to_free(timeline, change, wave);
}

/* For the newest step. `sum` does not count if it frees. Returns the step that it has to wait for.
 */
static int add_change(Timeline *timeline, const Charge *charge, SumEffect effect, long long sum)
{
    long long *last = counters_at(&timeline->last_change, charge_key(charge));
    const int before = (int)*last - 1;
    SumChange change = {*charge,
                        effect,
                        timeline->schedule.count - 1,
                        before == NO_CHANGE ? timeline->change_count
                                            : timeline->changes[before].first,
                        before,
                        0};
    const int cause = effect == SUM_FREES ? NO_STEP
                                          : cause_under_cap(timeline, &change,
                                                            charge->limit - sum - charge->amount);
    ARRAY_PUSH(timeline->changes, timeline->change_count, timeline->change_capacity, change);
    *last = timeline->change_count;
    return cause;
}

/* Where the changes of a step begin, or those of the steps before it end. */
static const SumChange *changes_from(const Timeline *timeline, int step)
{
    return END_OF(timeline->changes, step < timeline->schedule.count
                                         ? timeline->links[step].first_change
                                         : timeline->change_count);
}

/* For a group's steps, which are not counted in that wave. */
static bool has_room_to_borrow(const Timeline *timeline, int first, int count, int wave)
{
    const SumChange *begin = changes_from(timeline, first);
    const SumChange *end = changes_from(timeline, first + count);
    for (const SumChange *change = begin; change != end; change++) {
        if (change->effect != SUM_BORROWS)
            continue;
        long long sum = board_cap_sum(timeline->board, &change->charge) +
                        in_wave(timeline, change, SUM_BORROWS, wave);
        for (const SumChange *own = begin; own != end; own++)
            sum += own->first == change->first && own->effect != SUM_FREES ? own->charge.amount : 0;
        for (int later = in_wave(timeline, change, SUM_FREES, 0) ? timeline->waves : 0;
             later >= wave; later--)
            sum += in_wave(timeline, change, SUM_FREES, later);
        if (sum > change->charge.limit)
            return false;
    }
    return true;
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
        const bool borrows = charge->cap == CAP_QUOTA && step->action == ACTION_MOVE &&
                             charged_by(cluster, step, step + 1, !arrives, charge);
        if ((begun && charge->cap == CAP_PER_GPU) || (borrows && !arrives) ||
            caps_move_is_free(cluster, charge->cap, step->from.gpu, step->to.gpu))
            continue;
        const long long sum = arrives ? board_cap_sum(timeline->board, charge) + begun : 0;
        cause = later(timeline, cause,
                      add_change(timeline, charge,
                                 borrows   ? SUM_BORROWS
                                 : arrives ? SUM_ADDS
                                           : SUM_FREES,
                                 sum));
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
    return add_change(timeline, &charge, step->action == ACTION_STOP ? SUM_ADDS : SUM_FREES,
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
static bool has_room(const Timeline *timeline, int first, int count, int wave)
{
    const Step *step = &timeline->schedule.steps[first];
    const Service *service = budget_of(timeline, step);
    return wave > timeline->waves ||
           ((timeline->max_parallel == NO_LIMIT ||
             timeline->widths[wave] + count <= timeline->max_parallel) &&
            (!service || step->action != ACTION_MOVE ||
             budget_allows(&(BudgetUse){.moving = budget_use(timeline, step->workload, wave)},
                           service, ACTION_MOVE)) &&
            has_room_to_borrow(timeline, first, count, wave));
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
    const int index = (int)(step - timeline->schedule.steps);
    const SumChange *end = changes_from(timeline, index + 1);
    for (const SumChange *change = changes_from(timeline, index); change != end; change++) {
        for (int total = false; change->effect != SUM_ADDS && total <= true; total++) {
            long long *sum = counters_at(&timeline->by_wave,
                                         wave_key(change, change->effect, total ? 0 : step->wave));
            *sum = quantity_sum(*sum, sign * change->charge.amount);
        }
    }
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
    while (!has_room(timeline, first, count, wave))
        wave++;
    for (int s = first; s < first + count; s++) {
        timeline->schedule.steps[s].wave = wave;
        timeline_set_dropped(timeline, s, false);
    }
    return wave;
}

void timeline_pop(Timeline *timeline)
{
    const int index = timeline->schedule.count - 1;
    const Step *step = &timeline->schedule.steps[index];
    const StepLinks *links = &timeline->links[index];
    if (!links->dropped)
        timeline_set_dropped(timeline, index, true);
    timeline->schedule.count--;
    if (!slot_pending(step->from))
        timeline->last_left[step->from.gpu] = links->left_before;
    if (!slot_pending(step->to))
        timeline->last_came[step->to.gpu] = links->came_before;
    while (timeline->change_count > links->first_change) {
        const SumChange *change = &timeline->changes[--timeline->change_count];
        *counters_at(&timeline->last_change, charge_key(&change->charge)) = change->before + 1;
    }
}

bool timeline_postpone(Timeline *timeline, int first, int count, int wave)
{
    Step *steps = &timeline->schedule.steps[first];
    if (!has_room(timeline, first, count, wave))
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
        for (int newer = timeline->changes[c].effect == SUM_FREES
                             ? newest_change(timeline, charge_key(&timeline->changes[c].charge))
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
