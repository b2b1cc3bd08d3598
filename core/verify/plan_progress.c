#include "core/verify/plan_progress.h"

#include <stdlib.h>
#include <string.h>

/* How badly a point of the plan fits, with the weightiest first. */
typedef struct {
    int faults;   /* that no part of the next wave explains */
    int distance; /* from the end of the wave itself */
    int doubts;   /* signs against it */
} Misfit;

bool plan_progress_is_newcomer(PlanProgress *progress, int workload)
{
    const Cluster *dump = progress->tally.dump;
    if (slot_pending(dump->at[workload]))
        return false;
    const int node = progress->tally.in_plan[dump->gpus[dump->at[workload].gpu].node];
    const int kin = tally_kin(&progress->tally, workload);
    return (node == NO_NODE || !progress->tally.nameless[node]) &&
           (kin == NO_WORKLOAD ? dump->workloads[workload].job
                               : progress->tally.planned->workloads[kin].left_pending);
}

static void find_ended_jobs(PlanProgress *progress)
{
    const Planned *planned = progress->tally.planned;
    for (int w = 0; w < planned->workload_count; w++) {
        const PlannedWorkload *own = &planned->workloads[w];
        progress->ended[w] = own->job && progress->tally.namesakes[w] == NO_WORKLOAD &&
                             (own->at.node == NO_NODE || !progress->tally.nameless[own->at.node]);
    }
    for (const PlannedStep *step = planned->steps;
         step != END_OF(planned->steps, planned->step_count); step++) {
        if (step->from.node != NO_NODE)
            progress->ended[step->workload] = false;
    }
}

static void count_start(PlanProgress *progress)
{
    Tally *tally = &progress->tally;
    find_ended_jobs(progress);
    for (int w = 0; w < progress->tally.dump->workload_count; w++) {
        if (!plan_progress_is_newcomer(progress, w))
            tally_add(tally, tally_found(tally, w), 1);
    }
    for (int w = 0; w < progress->tally.planned->workload_count; w++) {
        if (!progress->ended[w])
            tally_add(tally, tally_planned(tally, w, progress->tally.planned->workloads[w].at), -1);
    }
}

static bool has_layout(const PlanProgress *progress, const PlannedStep *step)
{
    const Cluster *dump = progress->tally.dump;
    const int index = progress->tally.in_dump[step->node];
    if (index == NO_NODE)
        return false;
    bool *matched = alloc_array(step->profile_count, sizeof *matched);
    int found = 0;
    int equal = 0;
    for (int i = 0; i < dump->nodes[index].gpu_count; i++) {
        const int gpu = dump->nodes[index].first_gpu + i;
        for (int slice = 0; slice < MODEL_MAX_SLICES; slice++) {
            const int profile = dump->gpus[gpu].layout.profile_at[slice];
            int p = 0;
            while (
                profile && p < step->profile_count &&
                (matched[p] || strcmp(step->profiles[p],
                                      cluster_model(dump, gpu)->profiles[profile - 1].name) != 0))
                p++;
            found += profile > 0;
            if (profile && p < step->profile_count)
                equal += matched[p] = true;
        }
    }
    free(matched);
    return found == step->profile_count && equal == found;
}

/* A name that is gone tells a pod that has moved away and back from one that has not moved. */
static Sign find_sign(const PlanProgress *progress, const PlannedStep *step, bool is_first)
{
    if (step->action == ACTION_REPARTITION)
        return has_layout(progress, step) ? SIGN_DONE : SIGN_NOT_DONE;
    if (step->action == ACTION_MAINTAIN || !is_first)
        return SIGN_NONE;
    if (step->from.node == NO_NODE)
        return progress->ended[step->workload] ? SIGN_DONE : SIGN_NONE;
    return progress->tally.namesakes[step->workload] == NO_WORKLOAD &&
                   !progress->tally.nameless[step->from.node]
               ? SIGN_DONE
               : SIGN_NONE;
}

static void apply(PlanProgress *progress, int index, bool applied)
{
    StepState *state = &progress->steps[index];
    if (state->applied == applied)
        return;
    tally_add(&progress->tally, state->from, applied ? 1 : -1);
    tally_add(&progress->tally, state->to, applied ? -1 : 1);
    state->applied = applied;
}

/* A job may end long before its wave: its wait then has no counters left to change. */
static void read_steps(PlanProgress *progress)
{
    Tally *tally = &progress->tally;
    bool *seen = alloc_array(progress->tally.planned->workload_count, sizeof *seen);
    for (int s = 0; s < progress->tally.planned->step_count; s++) {
        const PlannedStep *step = &progress->tally.planned->steps[s];
        const bool has_workload = step->workload != NO_WORKLOAD;
        StepState *state = &progress->steps[s];
        *state =
            (StepState){NO_COUNTER, NO_COUNTER,
                        find_sign(progress, step, has_workload && !seen[step->workload]), false};
        if (!has_workload || progress->ended[step->workload])
            continue;
        seen[step->workload] = true;
        state->from = tally_planned(tally, step->workload, step->from);
        state->to = tally_planned(tally, step->workload, step->to);
        if (step->action == ACTION_WAIT && tally->counters[state->from].surplus < 0) {
            tally_add(tally, state->from, 1);
            *state = (StepState){NO_COUNTER, NO_COUNTER, SIGN_DONE, false};
        }
    }
    free(seen);
}

/* Returns by how much that changes the faults. */
static int allow(Tally *tally, int index, int rise, int fall)
{
    if (index == NO_COUNTER)
        return 0;
    Counter *counter = &tally->counters[index];
    const int before = tally_excess(counter);
    counter->may_rise += rise;
    counter->may_fall += fall;
    return tally_excess(counter) - before;
}

static int total_of(const Tally *tally, int counter)
{
    return counter == NO_COUNTER ? NO_COUNTER : tally->counters[counter].total;
}

/* Lets any part of the wave that begins at this step have happened, or with -1 takes that back. A
 * move never lowers its owner's total. Returns by how much that changes the faults. */
static int allow_wave(PlanProgress *progress, int first, int by)
{
    const Planned *planned = progress->tally.planned;
    Tally *tally = &progress->tally;
    int change = 0;
    for (int s = first;
         s < planned->step_count && planned->steps[s].wave == planned->steps[first].wave; s++) {
        const StepState *state = &progress->steps[s];
        change += allow(tally, state->to, by, 0) + allow(tally, total_of(tally, state->to), by, 0) +
                  allow(tally, state->from, 0, by);
        if (total_of(tally, state->to) == NO_COUNTER)
            change += allow(tally, total_of(tally, state->from), 0, by);
    }
    return change;
}

static bool fits_better(Misfit a, Misfit b)
{
    return a.faults != b.faults       ? a.faults < b.faults
           : a.distance != b.distance ? a.distance < b.distance
                                      : a.doubts < b.doubts;
}

/* Returns the number of steps that are done, and leaves the tally there. Of equally good points it
 * takes the first. */
static int find_point(PlanProgress *progress, Misfit *best)
{
    const Planned *planned = progress->tally.planned;
    Misfit now = {0};
    for (int s = 0; s < planned->step_count; s++)
        now.doubts += progress->steps[s].sign == SIGN_DONE;
    int wrong_layouts = 0;
    int point = 0;
    for (int s = 0; s <= planned->step_count; s++) {
        if (!s || s == planned->step_count || planned->steps[s].wave > planned->steps[s - 1].wave) {
            now.distance = progress->tally.distance;
            now.faults = wrong_layouts + now.distance + allow_wave(progress, s, 1);
            allow_wave(progress, s, -1);
            if (!s || fits_better(now, *best)) {
                *best = now;
                point = s;
            }
        }
        if (s < planned->step_count) {
            apply(progress, s, true);
            now.doubts -= progress->steps[s].sign == SIGN_DONE;
            wrong_layouts += progress->steps[s].sign == SIGN_NOT_DONE;
        }
    }
    for (int s = point; s < planned->step_count; s++)
        apply(progress, s, false);
    return point;
}

/* Whether only maintenance is left, of nodes that are in service: a dump cannot show more. */
static bool only_maintenance_is_left(const PlanProgress *progress, int point)
{
    const Planned *planned = progress->tally.planned;
    const Cluster *dump = progress->tally.dump;
    for (int s = point; s < planned->step_count; s++) {
        const PlannedStep *step = &planned->steps[s];
        const int node =
            step->action == ACTION_MAINTAIN ? progress->tally.in_dump[step->node] : NO_NODE;
        if (node == NO_NODE || (dump->gpus[dump->nodes[node].first_gpu].cordoned &&
                                !planned->nodes[step->node].drained))
            return false;
    }
    return true;
}

PlanProgress plan_progress_find(const Planned *planned, const Cluster *dump)
{
    PlanProgress progress = {.tally = tally_new(planned, dump),
                             .steps = alloc_array(planned->step_count, sizeof(StepState)),
                             .ended = alloc_array(planned->workload_count, sizeof(bool))};
    count_start(&progress);
    read_steps(&progress);
    Misfit best = {0};
    const int point = find_point(&progress, &best);
    progress.steps_done =
        point && only_maintenance_is_left(&progress, point) ? planned->step_count : point;
    progress.begun = point || best.distance || best.doubts;
    allow_wave(&progress, progress.steps_done, 1);
    return progress;
}

void plan_progress_free(PlanProgress *progress)
{
    tally_free(&progress->tally);
    free(progress->steps);
    free(progress->ended);
}
