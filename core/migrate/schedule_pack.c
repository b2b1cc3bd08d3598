/* From a sequence of steps to waves. The rules only ever set one instance against another, so any
 * timing is legal in which an instance waits for the earlier ones that it conflicts with. */
#include <limits.h>
#include <stdlib.h>

#include "core/model/rules.h"
#include "core/problem/schedule.h"

typedef struct {
    const Cluster *cluster;
    Step *steps;
    int count;
    int max_parallel;
    int *last_off_gpu;   /* by GPU: the latest step that left it */
    int *earlier_off;    /* by step: the one before it that left the same GPU */
    int *last_of;        /* by workload: its latest step */
    int *needed_by;      /* by step: the first wave that waits for it */
    int *in_wave;        /* by wave: its number of steps */
    int *next_with_room; /* by wave: itself, or a later one to try */
    int *causes;         /* a buffer for list_causes */
    int cause_capacity;
} Packing;

static bool in_the_way(const Cluster *cluster, const Step *leaving, const Step *arriving)
{
    const GpuModel *model = cluster_model(cluster, arriving->to.gpu);
    Occupancy occupancy = {0};
    occupancy_add(&occupancy, model, cluster_profile_at(cluster, leaving->workload, leaving->from),
                  leaving->from.start);
    const Profile *profile = cluster_profile_at(cluster, arriving->workload, arriving->to);
    return rules_check(model, &occupancy, profile, arriving->to.start, NULL) != REFUSAL_NONE;
}

/* Lists the steps so far that this one has to wait for, and returns their number. */
static int list_causes(Packing *packing, const Step *step)
{
    int count = 0;
    int other = slot_pending(step->to) ? NO_STEP : packing->last_off_gpu[step->to.gpu];
    for (; other != NO_STEP; other = packing->earlier_off[other]) {
        if (in_the_way(packing->cluster, &packing->steps[other], step))
            ARRAY_PUSH(packing->causes, count, packing->cause_capacity, other);
    }
    if (packing->last_of[step->workload] != NO_STEP)
        ARRAY_PUSH(packing->causes, count, packing->cause_capacity,
                   packing->last_of[step->workload]);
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

static void assign_waves(Packing *packing)
{
    for (int s = 0; s < packing->count; s++) {
        Step *step = &packing->steps[s];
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
        step->wave = take_room(packing, ready + 1);
        for (int i = 0; i < count; i++)
            packing->needed_by[causes[i]] = min_int(packing->needed_by[causes[i]], step->wave);

        step->staging = false;
        int *last = &packing->last_of[step->workload];
        if (*last != NO_STEP)
            packing->steps[*last].staging = !slot_pending(packing->steps[*last].to);
        *last = s;
        if (!slot_pending(step->from)) {
            packing->earlier_off[s] = packing->last_off_gpu[step->from.gpu];
            packing->last_off_gpu[step->from.gpu] = s;
        }
    }
}

/* A workload should be down no longer than it must. */
static void delay_stops(Packing *packing)
{
    for (int s = 0; s < packing->count; s++) {
        Step *step = &packing->steps[s];
        if (step->action != ACTION_STOP || packing->needed_by[s] == INT_MAX)
            continue;
        const int latest = packing->needed_by[s] - 1;
        if (packing->in_wave[step->wave] > 1 && packing->in_wave[latest] != packing->max_parallel) {
            packing->in_wave[step->wave]--;
            packing->in_wave[latest]++;
            step->wave = latest;
        }
    }
}

static Step *sorted_by_wave(const Packing *packing)
{
    int *next_index = alloc_array((size_t)packing->count + 2, sizeof *next_index);
    int *new_index = alloc_array(packing->count, sizeof *new_index);
    Step *sorted = alloc_array(packing->count, sizeof *sorted);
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

void schedule_pack(Schedule *schedule, const Cluster *cluster, int max_parallel)
{
    const size_t waves = (size_t)schedule->count + 2;
    Packing packing = {.cluster = cluster,
                       .steps = schedule->steps,
                       .count = schedule->count,
                       .max_parallel = max_parallel > 0 ? max_parallel : INT_MAX,
                       .last_off_gpu = alloc_filled(cluster->gpu_count, NO_STEP),
                       .earlier_off = alloc_filled(schedule->count, NO_STEP),
                       .last_of = alloc_filled(cluster->workload_count, NO_STEP),
                       .needed_by = alloc_filled(schedule->count, INT_MAX),
                       .in_wave = alloc_array(waves, sizeof(int)),
                       .next_with_room = alloc_array(waves, sizeof(int))};
    for (size_t wave = 0; wave < waves; wave++)
        packing.next_with_room[wave] = (int)wave;
    assign_waves(&packing);
    delay_stops(&packing);
    schedule->steps = sorted_by_wave(&packing);
    schedule->capacity = schedule->count;
    free(packing.steps);
    free(packing.last_off_gpu);
    free(packing.earlier_off);
    free(packing.last_of);
    free(packing.needed_by);
    free(packing.causes);
    free(packing.in_wave);
    free(packing.next_with_room);
}
