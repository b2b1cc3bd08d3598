/* The rules only ever set one instance against another, so any timing is legal in which an instance
 * waits for the earlier ones that it conflicts with. */
#include "core/migrate/waves.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "core/model/rules.h"

/* A step looks this many waves ahead for a slow one to join. */
enum { MAX_DELAY = 16 };

/* What a step has left. */
typedef struct {
    Occupancy slices;
    int earlier; /* the step before it that left the same GPU */
} Departure;

typedef struct {
    const Cluster *cluster;
    Step *steps;
    int count;
    int max_parallel;
    int *last_off_gpu;     /* by GPU: the latest step that left it */
    Departure *departures; /* by step */
    int *last_on_node;     /* by node: its latest step of its own */
    int *last_of;          /* by workload: its latest step */
    int *needed_by;        /* by step: the first wave that waits for it */
    int *in_wave;          /* by wave: its number of steps */
    int *next_with_room;   /* by wave: itself, or a later one to try */
    int *causes;           /* a buffer for list_causes */
    int cause_capacity;
} Packing;

static bool in_the_way(const Cluster *cluster, const Occupancy *left, const Step *arriving)
{
    const GpuModel *model = cluster_model(cluster, arriving->to.gpu);
    const Profile *profile = cluster_profile_at(cluster, arriving->workload, arriving->to);
    return rules_check(model, left, profile, arriving->to.start, NULL) != REFUSAL_NONE;
}

/* Lists the steps so far that this one has to wait for, and returns their number. */
static int list_causes(Packing *packing, const Step *step)
{
    const Cluster *cluster = packing->cluster;
    const Node *node = step_is_of_node(step) ? &cluster->nodes[step->node] : NULL;
    const int first = node ? node->first_gpu : step->to.gpu;
    int count = 0;
    for (int gpu = first; gpu != NO_GPU && gpu < first + (node ? node->gpu_count : 1); gpu++) {
        for (int other = packing->last_off_gpu[gpu]; other != NO_STEP;
             other = packing->departures[other].earlier) {
            if (node || in_the_way(cluster, &packing->departures[other].slices, step))
                ARRAY_PUSH(packing->causes, count, packing->cause_capacity, other);
        }
    }
    const int own[] = {node ? NO_STEP : packing->last_of[step->workload],
                       first == NO_GPU ? NO_STEP
                                       : packing->last_on_node[cluster->gpus[first].node]};
    for (int i = 0; i < COUNT_OF(own); i++) {
        if (own[i] != NO_STEP)
            ARRAY_PUSH(packing->causes, count, packing->cause_capacity, own[i]);
    }
    return count;
}

static int take_room(Packing *packing, int earliest)
{
    int *next = packing->next_with_room;
    int wave = earliest;
    while (next[wave] != wave) {
        next[wave] = next[next[wave]];
        wave = next[wave];
    }
    if (++packing->in_wave[wave] == packing->max_parallel)
        next[wave] = wave + 1;
    return wave;
}

static void add_departure(Packing *packing, int index)
{
    const Cluster *cluster = packing->cluster;
    const Step *step = &packing->steps[index];
    Departure *departure = &packing->departures[index];
    occupancy_add(&departure->slices, cluster_model(cluster, step->from.gpu),
                  cluster_profile_at(cluster, step->workload, step->from), step->from.start);
    departure->earlier = packing->last_off_gpu[step->from.gpu];
    packing->last_off_gpu[step->from.gpu] = index;
}

static void assign_waves(Packing *packing)
{
    for (int s = 0; s < packing->count; s++) {
        Step *step = &packing->steps[s];
        step_prefetch(packing->cluster, &packing->steps[prefetch_index(s, packing->count)]);
        const int count = list_causes(packing, step);
        const int *causes = packing->causes;
        int ready = 0;
        step->waits_for = NO_STEP;
        for (int i = 0; i < count; i++) {
            if (packing->steps[causes[i]].wave > ready) {
                ready = packing->steps[causes[i]].wave;
                step->waits_for = causes[i];
            }
        }
        step->wave = take_room(packing, max_int(step->wave, ready + 1));
        for (int i = 0; i < count; i++) {
            packing->needed_by[causes[i]] = min_int(packing->needed_by[causes[i]], step->wave);
            packing->steps[causes[i]].awaited = true;
        }
        step->staging = step->awaited = false;
        if (step_is_of_node(step)) {
            packing->last_on_node[step->node] = s;
            continue;
        }
        int *last = &packing->last_of[step->workload];
        if (*last != NO_STEP)
            packing->steps[*last].staging = !slot_pending(packing->steps[*last].to);
        *last = s;
        if (!slot_pending(step->from))
            add_departure(packing, s);
    }
}

static void postpone(Packing *packing, Step *step, int wave)
{
    if (packing->in_wave[step->wave] > 1 && packing->in_wave[wave] != packing->max_parallel) {
        packing->in_wave[step->wave]--;
        packing->in_wave[wave]++;
        step->wave = wave;
    }
}

/* A workload should be down no longer than it must. */
static void delay_stops(Packing *packing)
{
    for (int s = 0; s < packing->count; s++) {
        if (packing->steps[s].action == ACTION_STOP && packing->needed_by[s] != INT_MAX)
            postpone(packing, &packing->steps[s], packing->needed_by[s] - 1);
    }
}

typedef struct {
    int index;
    int wave;
    bool awaited; /* by a later step, or by the users of a stopped workload */
    double seconds;
} Ranked;

static int compare_slowest_first(const void *left, const void *right)
{
    const Ranked *a = left;
    const Ranked *b = right;
    if (a->wave != b->wave)
        return a->wave - b->wave;
    if (a->awaited != b->awaited)
        return b->awaited - a->awaited;
    if (a->seconds != b->seconds)
        return a->seconds > b->seconds ? -1 : 1;
    return a->index - b->index;
}

/* Only steps that are slower than the rest of their wave are delayed, and only into a wave that is
 * at least as slow, so the estimate cannot grow. */
static void delay_slow_steps(Packing *packing, const Timing *timing)
{
    double *seconds = alloc_array(packing->count, sizeof *seconds);
    double *length = alloc_array((size_t)packing->count + 2, sizeof *length);
    double *needed = alloc_array((size_t)packing->count + 2, sizeof *needed);
    int *later = alloc_array(packing->count, sizeof *later);
    for (int s = 0; s < packing->count; s++) {
        seconds[s] = timing_step(timing, packing->cluster, &packing->steps[s]);
        length[packing->steps[s].wave] = fmax(length[packing->steps[s].wave], seconds[s]);
    }
    for (int s = 0; s < packing->count; s++) {
        const Step *step = &packing->steps[s];
        const int end =
            min_int(packing->needed_by[s], min_int(step->wave + MAX_DELAY, packing->count + 1));
        for (int wave = step->wave + 1; wave < end && step->action != ACTION_START; wave++) {
            if (length[wave] >= seconds[s] && (!later[s] || length[wave] > length[later[s]]))
                later[s] = wave;
        }
        if (!later[s])
            needed[step->wave] = fmax(needed[step->wave], seconds[s]);
    }
    for (int s = 0; s < packing->count; s++) {
        if (later[s] && seconds[s] > needed[packing->steps[s].wave])
            postpone(packing, &packing->steps[s], later[s]);
    }
    free(seconds);
    free(length);
    free(needed);
    free(later);
}

static Step *sorted_by_wave(const Packing *packing)
{
    int *next_index = alloc_array((size_t)packing->count + 2, sizeof *next_index);
    int *new_index = alloc_array(packing->count, sizeof *new_index);
    Step *sorted = alloc_resize(NULL, packing->count, sizeof *sorted);
    for (int wave = 1; wave <= packing->count; wave++)
        next_index[wave + 1] = next_index[wave] + packing->in_wave[wave];
    for (int s = 0; s < packing->count; s++) {
        Step step = packing->steps[s];
        new_index[s] = next_index[step.wave]++;
        if (step.waits_for != NO_STEP)
            step.waits_for = new_index[step.waits_for];
        sorted[new_index[s]] = step;
    }
    free(next_index);
    free(new_index);
    return sorted;
}

/* No step gets an earlier wave than it has. `limits` may be NULL. */
static void pack(Schedule *schedule, const Cluster *cluster, const Limits *limits, bool may_delay)
{
    const int max_parallel = limits ? limits->max_parallel : NO_LIMIT;
    const size_t waves = (size_t)schedule->count + 2;
    Packing packing = {.cluster = cluster,
                       .steps = schedule->steps,
                       .count = schedule->count,
                       .max_parallel = max_parallel > 0 ? max_parallel : INT_MAX,
                       .last_off_gpu = alloc_filled(cluster->gpu_count, NO_STEP),
                       .departures = alloc_array(schedule->count, sizeof(Departure)),
                       .last_on_node = alloc_filled(cluster->node_count, NO_STEP),
                       .last_of = alloc_filled(cluster->workload_count, NO_STEP),
                       .needed_by = alloc_filled(schedule->count, INT_MAX),
                       .in_wave = alloc_array(waves, sizeof(int)),
                       .next_with_room = alloc_array(waves, sizeof(int))};
    for (size_t wave = 0; wave < waves; wave++)
        packing.next_with_room[wave] = (int)wave;
    assign_waves(&packing);
    if (may_delay)
        delay_stops(&packing);
    if (limits)
        delay_slow_steps(&packing, &limits->timing);
    schedule->steps = sorted_by_wave(&packing);
    schedule->capacity = schedule->count;
    free(packing.steps);
    free(packing.last_off_gpu);
    free(packing.departures);
    free(packing.last_on_node);
    free(packing.last_of);
    free(packing.needed_by);
    free(packing.causes);
    free(packing.in_wave);
    free(packing.next_with_room);
}

static void forget_waves(Schedule *schedule)
{
    for (int s = 0; s < schedule->count; s++)
        schedule->steps[s].wave = 0;
}

void waves_pack(Schedule *schedule, const Cluster *cluster)
{
    forget_waves(schedule);
    pack(schedule, cluster, NULL, true);
}

/* Within each wave, the slow steps go first; with `awaited_first`, after those that others wait
 * for. */
static void sort_waves(Schedule *schedule, const Cluster *cluster, const Timing *timing,
                       bool awaited_first)
{
    Ranked *ranked = alloc_array(schedule->count, sizeof *ranked);
    for (int s = 0; s < schedule->count; s++) {
        const Step *step = &schedule->steps[s];
        ranked[s] = (Ranked){s, step->wave,
                             awaited_first && (step->awaited || step->action == ACTION_START),
                             timing_step(timing, cluster, step)};
    }
    qsort(ranked, (size_t)schedule->count, sizeof *ranked, compare_slowest_first);
    Schedule old = schedule_copy(schedule);
    for (int s = 0; s < schedule->count; s++)
        schedule->steps[s] = old.steps[ranked[s].index];
    schedule_free(&old);
    free(ranked);
}

void waves_keep(Schedule *schedule, const Cluster *cluster, const Limits *limits)
{
    const int width = !limits || limits->max_parallel == NO_LIMIT ? INT_MAX : limits->max_parallel;
    if (width != INT_MAX)
        sort_waves(schedule, cluster, &limits->timing, false);
    for (int first = 0, wave = 0, end; first < schedule->count; first = end) {
        end = schedule_wave_end(schedule, first);
        for (int s = first; s < end; s++)
            schedule->steps[s].wave = wave += (s - first) % width == 0;
    }
    pack(schedule, cluster, NULL, false);
}

void waves_annotate(Schedule *schedule, const Cluster *cluster)
{
    waves_keep(schedule, cluster, NULL);
}

void waves_fit(Schedule *schedule, const Cluster *cluster, const Limits *limits)
{
    if (limits->max_parallel != NO_LIMIT)
        sort_waves(schedule, cluster, &limits->timing, true);
    else if (schedule_waves(schedule) < 2)
        return;
    forget_waves(schedule);
    pack(schedule, cluster, limits, true);
}
