#include "core/plan/roll/roll_draft.h"

#include <math.h>
#include <stdlib.h>

#include "core/plan/roll/windows.h"

enum {
    /* Under max_parallel most waves are full, so a step looks only this far back for room. */
    MOST_WAVES_BACK = 64,
    /* In units of one GPU that a search looks at. */
    EFFORT_PER_STEP = 8,
};

RollDraft *roll_draft_new(const Problem *problem, const int *node_order)
{
    const Cluster *cluster = problem->cluster;
    RollDraft *draft = alloc_array(1, sizeof *draft);
    draft->problem = problem;
    draft->fit = best_fit_new(cluster, node_order);
    draft->at = cluster_copy_placement(cluster);
    draft->order = step_order_new(&draft->fit.board, &draft->schedule);
    draft->effort = (long long)cluster->gpu_count + cluster->workload_count;
    return draft;
}

void roll_draft_free(RollDraft *draft)
{
    best_fit_free(&draft->fit);
    step_order_free(&draft->order);
    schedule_free(&draft->schedule);
    free(draft->at);
    free(draft);
}

RollDraftMark roll_draft_mark(const RollDraft *draft)
{
    return (RollDraftMark){draft->schedule.count, draft->order.table.change_count, draft->state};
}

static void shift(RollDraft *draft, int workload, Slot from, Slot to)
{
    if (!slot_pending(from))
        best_fit_remove(&draft->fit, workload, from);
    if (!slot_pending(to))
        best_fit_add(&draft->fit, workload, to);
    draft->at[workload] = to;
}

void roll_draft_rewind(RollDraft *draft, const RollDraftMark *mark)
{
    while (draft->schedule.count > mark->steps) {
        const Step *step = &draft->schedule.steps[--draft->schedule.count];
        if (!step_is_of_node(step))
            shift(draft, step->workload, step->to, step->from);
    }
    undo_table_rewind(&draft->order.table, mark->changes);
    draft->state = mark->state;
}

void roll_draft_set_tier(RollDraft *draft, int node, int tier)
{
    const Node *own = &draft->problem->cluster->nodes[node];
    for (int gpu = own->first_gpu; gpu < own->first_gpu + own->gpu_count; gpu++) {
        if (draft->fit.gpus[gpu].tier != tier)
            best_fit_assign(&draft->fit, gpu, tier);
    }
}

static int wave_after(const RollDraft *draft, int step)
{
    return step == NO_STEP ? 1 : draft->schedule.steps[step].wave + 1;
}

/* With a window, a step may join the last settled wave only if that is a round which hides it. */
static int first_open_wave(const RollDraft *draft, double seconds, StepAction action)
{
    const RollDraftState *state = &draft->state;
    const Limits *limits = &draft->problem->limits;
    const int wave = limits->max_parallel == NO_LIMIT ? 1 : state->last_wave - MOST_WAVES_BACK;
    const bool hidden = action == ACTION_MOVE && state->settled_wave == state->last_round_wave &&
                        seconds <= limits->timing.maintain_seconds;
    return max_int(max_int(1, wave), state->settled_wave + !hidden);
}

/* Gives one wave, `wave` or later, to the steps from `first` on, which are not on the board yet.
 * False if it would break a limit. */
static bool choose_wave(RollDraft *draft, int first, int wave)
{
    const Limits *limits = &draft->problem->limits;
    Step *steps = &draft->schedule.steps[first];
    const int count = draft->schedule.count - first;
    double seconds = 0;
    for (int i = 0; i < count; i++) {
        steps[i].waits_for = step_order_cause(&draft->order, &steps[i]);
        wave = max_int(wave, wave_after(draft, steps[i].waits_for));
        if (limits->window != NO_LIMIT)
            seconds =
                fmax(seconds, timing_step(&limits->timing, draft->problem->cluster, &steps[i]));
    }
    wave = max_int(wave, first_open_wave(draft, seconds, steps->action));
    wave = step_order_first_wave(&draft->order, steps, count, wave, limits);
    for (int i = 0; i < count; i++)
        steps[i].wave = wave;
    draft->effort += (long long)EFFORT_PER_STEP * count;
    return (limits->max_waves == NO_LIMIT || wave <= limits->max_waves) &&
           (limits->window == NO_LIMIT || seconds <= limits->window + TIMING_TOLERANCE);
}

static void record(RollDraft *draft, int first)
{
    for (int s = first; s < draft->schedule.count; s++) {
        const Step *step = &draft->schedule.steps[s];
        if (!step_is_of_node(step))
            shift(draft, step->workload, step->from, step->to);
        step_order_record(&draft->order, s, &draft->problem->limits);
        draft->state.last_wave = max_int(draft->state.last_wave, step->wave);
    }
}

static int newest_wave(const RollDraft *draft)
{
    return draft->schedule.steps[draft->schedule.count - 1].wave;
}

/* Each member goes to its own slot in `to` or, without those, to `nowhere`. */
static bool add_steps(RollDraft *draft, Members members, const Slot *to, Slot nowhere, int wave)
{
    const int first = draft->schedule.count;
    const int most_moves = draft->problem->limits.max_moves;
    int moves = draft->state.moves;
    for (int m = members.first; m < members.end; m++) {
        const Slot target = to ? to[m - members.first] : nowhere;
        schedule_add(&draft->schedule, m, draft->at[m], target, slot_pending(draft->at[m]));
        moves += !slot_gone(target) && step_order_last_of(&draft->order, m) == NO_STEP;
    }
    if (!choose_wave(draft, first, wave) || (most_moves != NO_LIMIT && moves > most_moves)) {
        draft->schedule.count = first;
        return false;
    }
    record(draft, first);
    draft->state.moves = moves;
    return true;
}

static bool admits(RollDraft *draft, Members members, const Slot *to)
{
    Board *board = &draft->fit.board;
    int count = 0;
    while (count < members.end - members.first &&
           board_admit(board, members.first + count, to[count]).kind == REFUSAL_NONE) {
        board_add(board, members.first + count, to[count]);
        board_mark_arriving(board, to[count++], true);
    }
    for (int i = count; i-- > 0;)
        board_remove(board, members.first + i, to[i]);
    return count == members.end - members.first;
}

bool roll_draft_send(RollDraft *draft, Members members, const Slot *to)
{
    const bool starts = slot_pending(draft->at[members.first]);
    if (!admits(draft, members, to) || !add_steps(draft, members, to, SLOT_PENDING, 1))
        return false;
    if (starts)
        draft->state.last_start_wave = max_int(draft->state.last_start_wave, newest_wave(draft));
    return true;
}

bool roll_draft_remove(RollDraft *draft, Members members)
{
    return add_steps(draft, members, NULL, SLOT_REMOVED, 1);
}

/* A wait holds up every later wave, so it comes as late as it can. No workload is stopped during
 * it, and no node is down unless the job will have ended by the time the node is back. */
bool roll_draft_wait(RollDraft *draft, Members members, double ends)
{
    RollDraftState *state = &draft->state;
    const double window = draft->problem->limits.window;
    int wave = max_int(state->last_wave, state->last_start_wave + 1);
    wave += wave == state->last_round_wave && ends > state->least_time;
    wave +=
        wave == state->last_wait_wave && window != NO_LIMIT && ends - state->wait_begins > window;
    if (!add_steps(draft, members, NULL, SLOT_ENDED, wave))
        return false;
    if (newest_wave(draft) != state->last_wait_wave)
        state->wait_begins = state->least_time;
    state->last_wait_wave = newest_wave(draft);
    state->least_time = fmax(state->least_time, ends);
    state->may_overrun = true;
    return true;
}

bool roll_draft_stop(RollDraft *draft, Members members, int wave)
{
    if (!step_order_may_stop(&draft->order, members.first) ||
        !add_steps(draft, members, NULL, SLOT_PENDING,
                   max_int(wave, draft->state.last_wait_wave + 1)))
        return false;
    draft->state.may_overrun = true;
    return true;
}

/* A restart whose stop shares a wave with a round is down for all of that maintenance. Only a limit
 * on waves is a reason for that. */
static bool spares_waves(const RollDraft *draft)
{
    return draft->problem->limits.max_waves != NO_LIMIT;
}

bool roll_draft_restart(RollDraft *draft, Members members, const Slot *to)
{
    int start = 1;
    for (int m = members.first; m < members.end; m++) {
        const Step step = {0, ACTION_START, m, SLOT_PENDING, .to = to[m - members.first]};
        start = max_int(start, wave_after(draft, step_order_cause(&draft->order, &step)));
    }
    /* Under max_parallel, only the waves at the end are sure to have room for the start. */
    const bool narrow = draft->problem->limits.max_parallel != NO_LIMIT;
    const int stop = max_int(narrow ? draft->state.last_wave : start - 1,
                             spares_waves(draft) ? 0 : draft->state.last_round_wave + 1);
    const RollDraftMark mark = roll_draft_mark(draft);
    if (roll_draft_stop(draft, members, stop) && roll_draft_send(draft, members, to))
        return true;
    roll_draft_rewind(draft, &mark);
    return false;
}

bool roll_draft_maintain(RollDraft *draft, const int *nodes, int count)
{
    RollDraftState *state = &draft->state;
    const int first = draft->schedule.count;
    for (int i = 0; i < count; i++)
        schedule_add_node(&draft->schedule, draft->problem->cluster, nodes[i], NULL);
    const int wave = max_int(max_int(state->last_round_wave, state->last_wait_wave) + 1,
                             spares_waves(draft) ? 0 : state->last_start_wave);
    if (!choose_wave(draft, first, wave)) {
        draft->schedule.count = first;
        return false;
    }
    record(draft, first);
    state->last_round_wave = newest_wave(draft);
    state->least_time += draft->problem->limits.timing.maintain_seconds;
    return true;
}

/* The steps from `first` on that are after wave `settled`, sorted by wave. `new_index`, if not
 * NULL, receives where each went. The caller frees them. */
static Schedule sort_by_wave(const RollDraft *draft, int first, int settled, int *new_index)
{
    const Schedule *all = &draft->schedule;
    int *next = alloc_array((size_t)(draft->state.last_wave - settled) + 2, sizeof *next);
    Schedule sorted = {0};
    for (int s = first; s < all->count; s++) {
        if (all->steps[s].wave > settled) {
            next[all->steps[s].wave - settled + 1]++;
            sorted.capacity = ++sorted.count;
        }
    }
    for (int wave = 1; wave <= draft->state.last_wave - settled; wave++)
        next[wave + 1] += next[wave];
    sorted.steps = alloc_array(sorted.count, sizeof(Step));
    for (int s = first; s < all->count; s++) {
        if (all->steps[s].wave <= settled)
            continue;
        const int index = next[all->steps[s].wave - settled]++;
        sorted.steps[index] = all->steps[s];
        if (new_index)
            new_index[s] = index;
    }
    free(next);
    return sorted;
}

static bool time_unsettled(RollDraft *draft, double *clock)
{
    const RollDraftState *state = &draft->state;
    Schedule recent = sort_by_wave(draft, state->settled_steps, state->settled_wave, NULL);
    *clock = state->settled_time;
    const bool fits = windows_fit(&recent, draft->problem->cluster, &draft->problem->limits, clock);
    draft->effort += recent.count;
    schedule_free(&recent);
    return fits;
}

bool roll_draft_fits_windows(RollDraft *draft)
{
    double clock;
    return draft->problem->limits.window == NO_LIMIT || !draft->state.may_overrun ||
           time_unsettled(draft, &clock);
}

void roll_draft_settle(RollDraft *draft)
{
    RollDraftState *state = &draft->state;
    if (draft->problem->limits.window == NO_LIMIT)
        return;
    time_unsettled(draft, &state->least_time);
    state->settled_time = state->least_time;
    state->settled_steps = draft->schedule.count;
    state->settled_wave = state->last_wave;
    state->may_overrun = false;
}

Schedule roll_draft_schedule(const RollDraft *draft)
{
    const Problem *problem = draft->problem;
    int *new_index = alloc_array(draft->schedule.count, sizeof *new_index);
    Schedule sorted = sort_by_wave(draft, 0, 0, new_index);
    for (int s = 0; s < sorted.count; s++) {
        Step *step = &sorted.steps[new_index[s]];
        if (step->waits_for != NO_STEP)
            step->waits_for = new_index[step->waits_for];
        step->staging =
            !slot_pending(step->to) && step_order_last_of(&draft->order, step->workload) != s;
    }
    free(new_index);
    if (problem->limits.window != NO_LIMIT)
        windows_mark(&sorted, problem->cluster, &problem->limits);
    return sorted;
}
