#include "core/plan/roll/roll_draft.h"

#include <math.h>
#include <stdlib.h>

#include "core/plan/roll/windows.h"

/* Under max_parallel most waves are full, so a step looks only this far back for room. */
enum { MOST_WAVES_BACK = 64, WORK_PER_STEP = 25 };

RollDraft *roll_draft_new(const Problem *problem, const int *node_order, Work work)
{
    const RollDraft draft = {problem, .steps = draft_new(problem, node_order, work)};
    return alloc_copy(&draft, 1, sizeof draft);
}

void roll_draft_free(RollDraft *draft)
{
    draft_free(draft->steps);
    free(draft);
}

RollDraftMark roll_draft_mark(const RollDraft *draft)
{
    return (RollDraftMark){draft->steps->change_count, draft->state};
}

void roll_draft_rewind(RollDraft *draft, const RollDraftMark *mark)
{
    draft_rewind(draft->steps, mark->changes);
    draft->state = mark->state;
}

void roll_draft_set_tier(RollDraft *draft, int node, int tier)
{
    const Node *own = &draft->problem->cluster->nodes[node];
    for (int gpu = own->first_gpu; gpu < own->first_gpu + own->gpu_count; gpu++) {
        if (draft->steps->fit.gpus[gpu].tier != tier)
            best_fit_assign(&draft->steps->fit, gpu, tier);
    }
}

/* With a window, a step may join the last settled wave only if that is a round which hides it. */
static int first_open_wave(const RollDraft *draft, double seconds, StepAction action)
{
    const RollDraftState *state = &draft->state;
    const Limits *limits = &draft->problem->limits;
    const int wave =
        limits->max_parallel == NO_LIMIT ? 1 : draft->steps->timeline.waves - MOST_WAVES_BACK;
    const bool hidden = action == ACTION_MOVE && state->settled_wave == state->last_round_wave &&
                        seconds <= limits->timing.maintain_seconds;
    return max_int(max_int(1, wave), state->settled_wave + !hidden);
}

static bool fits_a_window(const RollDraft *draft, double seconds)
{
    const double window = draft->problem->limits.window;
    return window == NO_LIMIT || seconds <= window + TIMING_TOLERANCE;
}

static int newest_wave(const RollDraft *draft)
{
    return draft_step(draft->steps, draft->steps->timeline.schedule.count - 1)->wave;
}

/* Each member goes to its own slot in `to` or, without those, to `nowhere`. */
static bool add_steps(RollDraft *draft, Members members, const Slot *to, Slot nowhere, int wave)
{
    const Problem *problem = draft->problem;
    const Slot *at = draft->steps->at;
    Step step = step_new(members.first, at[members.first], to ? *to : nowhere, true);
    double seconds = 0;
    for (int m = members.first; problem->limits.window != NO_LIMIT && m < members.end; m++) {
        step = step_new(m, at[m], to ? to[m - members.first] : nowhere, true);
        seconds = fmax(seconds, timing_step(&problem->limits.timing, problem->cluster, &step));
    }
    wave = max_int(wave, first_open_wave(draft, seconds, step.action));
    return fits_a_window(draft, seconds) && (to ? draft_send(draft->steps, members, to, wave)
                                                : draft_end(draft->steps, members, nowhere, wave));
}

bool roll_draft_send(RollDraft *draft, Members members, const Slot *to)
{
    const bool starts = slot_pending(draft->steps->at[members.first]);
    if (!add_steps(draft, members, to, SLOT_PENDING, 1))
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
    int wave = max_int(draft->steps->timeline.waves, state->last_start_wave + 1);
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
    if (!add_steps(draft, members, NULL, SLOT_PENDING,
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
        const Slot slot = to[m - members.first];
        start = max_int(start, timeline_free_from(&draft->steps->timeline, slot.gpu,
                                                  footprint_of(draft->problem->cluster, m, slot)));
    }
    /* Under max_parallel, only the waves at the end are sure to have room for the start. */
    const bool narrow = draft->problem->limits.max_parallel != NO_LIMIT;
    const int stop = max_int(narrow ? draft->steps->timeline.waves : start - 1,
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
    const double seconds = draft->problem->limits.timing.maintain_seconds;
    const int wave = max_int(max_int(state->last_round_wave, state->last_wait_wave) + 1,
                             spares_waves(draft) ? 0 : state->last_start_wave);
    if (!fits_a_window(draft, seconds) ||
        !draft_maintain(draft->steps, nodes, count,
                        max_int(wave, first_open_wave(draft, seconds, ACTION_MAINTAIN))))
        return false;
    state->last_round_wave = newest_wave(draft);
    state->least_time += seconds;
    return true;
}

static bool time_unsettled(RollDraft *draft, double *clock)
{
    const RollDraftState *state = &draft->state;
    const Schedule *all = &draft->steps->timeline.schedule;
    AUTO(schedule_free) Schedule recent = {0};
    for (int s = state->settled_steps; s < all->count; s++) {
        if (all->steps[s].wave <= state->settled_wave)
            continue;
        ARRAY_PUSH(recent.steps, recent.count, recent.capacity, all->steps[s]);
        recent.steps[recent.count - 1].wave -= state->settled_wave;
    }
    schedule_sort(&recent);
    *clock = state->settled_time;
    work_add(draft->steps->work, (double)WORK_PER_STEP * recent.count);
    return windows_fit(&recent, draft->problem->cluster, &draft->problem->limits, clock);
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
    state->settled_steps = draft->steps->timeline.schedule.count;
    state->settled_wave = draft->steps->timeline.waves;
    state->may_overrun = false;
}

Schedule roll_draft_schedule(const RollDraft *draft)
{
    const Problem *problem = draft->problem;
    Schedule sorted = draft_schedule(draft->steps);
    if (problem->limits.window != NO_LIMIT)
        windows_mark(&sorted, problem->cluster, &problem->limits);
    return sorted;
}
