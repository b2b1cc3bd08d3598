#include "core/migrate/sequence.h"

#include "core/migrate/relocate.h"

enum { MAX_DETOURS = 3, WORK_PER_TRY = 25, LEAST_WORK_PER_STEP = 20000 };

/* Places come last, since nothing waits for them, and their slices can serve for staging. */
typedef enum { TURN_MOVES, TURN_PLACES, TURN_WAITS, TURN_COUNT } Turn;

typedef struct {
    const SequenceRequest *request;
    const Cluster *cluster;
    const Step *wanted;
    Draft *draft;
    Mover mover;
    /* By workload, and then by node. */
    int *next_step; /* its first wanted step that is not done, or NO_STEP */
    int *detours;
    /* By wanted step. */
    int *later;       /* the next of its workload */
    int *next_on_gpu; /* the next that goes to the same GPU */
    bool *done;
    int *first_on_gpu;
    int *open; /* the wanted steps that are not done, in order; a group's by its first member */
    int open_count;
    int open_in[TURN_COUNT];
    Slot *slots; /* a buffer, for the members of one group */
    Migration result;
} Sequence;

static Turn turn_of(const Step *step)
{
    return step->action == ACTION_PLACE  ? TURN_PLACES
           : step->action == ACTION_WAIT ? TURN_WAITS
                                         : TURN_MOVES;
}

static int *next_of(const Sequence *state, const Step *step)
{
    return &state->next_step[step_is_of_node(step) ? state->cluster->workload_count + step->node
                                                   : step->workload];
}

/* A wanted step before `end` that has yet to use these slices or to repartition their node, or
 * NO_STEP. With NULL, any slices of the GPU. */
static int promised_to(const Sequence *state, int gpu, const Footprint *footprint, int end)
{
    const Cluster *cluster = state->cluster;
    const int of_node = state->next_step[cluster->workload_count + cluster->gpus[gpu].node];
    for (int s = state->first_on_gpu[gpu]; s != NO_STEP && s < end; s = state->next_on_gpu[s]) {
        const Step *step = &state->wanted[s];
        if (!state->done[s] &&
            (!footprint ||
             footprints_clash(*footprint, footprint_of(cluster, step->workload, step->to))))
            return s;
    }
    return of_node < end ? of_node : NO_STEP;
}

/* Fills the buffer with the next slots that a group wants. Gives an earlier step that has to come
 * first, or NO_STEP. */
static int list_slots(Sequence *state, Members members)
{
    int first = NO_STEP;
    for (int m = members.first; m < members.end; m++) {
        const int s = state->next_step[m];
        const Slot to = state->slots[m - members.first] =
            s == NO_STEP ? SLOT_PENDING : state->wanted[s].to;
        if (!slot_pending(to) && first == NO_STEP) {
            const Footprint footprint = footprint_of(state->cluster, m, to);
            first = promised_to(state, to.gpu, &footprint, s);
        }
    }
    return first;
}

static int step_before_node(const Sequence *state, int index)
{
    const Node *node = &state->cluster->nodes[state->wanted[index].node];
    int first = NO_STEP;
    for (int i = 0; first == NO_STEP && i < node->gpu_count; i++)
        first = promised_to(state, node->first_gpu + i, NULL, index);
    return first;
}

static void finish(Sequence *state, int index)
{
    const Step *step = &state->wanted[index];
    state->open_in[turn_of(step)]--;
    const Members members =
        step_is_of_node(step) ? (Members){0, 1} : cluster_members(state->cluster, step->workload);
    for (int *next = next_of(state, step), *end = next + (members.end - members.first); next < end;
         next++) {
        if (*next != NO_STEP) {
            state->done[*next] = true;
            *next = state->later[*next];
        }
    }
}

static bool try_step(Sequence *state, int index, int wave)
{
    Draft *draft = state->draft;
    const Step *step = &state->wanted[index];
    if (step_is_of_node(step))
        return step_before_node(state, index) == NO_STEP &&
               draft_repartition(draft, step->node, &state->request->wanted->layouts[step->layout],
                                 wave);
    const Members members = cluster_members(state->cluster, step->workload);
    const bool runs = !slot_pending(draft->at[step->workload]);
    if (list_slots(state, members) != NO_STEP)
        return false;
    /* One that was stopped to break a circle has no need of the stop that was wanted. */
    if (slot_pending(step->to))
        return (!runs && slot_waiting(step->to)) || draft_end(draft, members, step->to, wave);
    const int mark = draft->change_count;
    if (runs && !problem_may_move(draft->problem, step->workload))
        draft_end(draft, members, SLOT_PENDING, wave);
    if (draft_send(draft, members, state->slots, wave))
        return true;
    draft_rewind(draft, mark);
    return false;
}

static void forget_done(Sequence *state)
{
    const int count = state->open_count;
    state->open_count = 0;
    for (int i = 0; i < count; i++) {
        if (!state->done[state->open[i]])
            state->open[state->open_count++] = state->open[i];
    }
}

/* Returns whether any is done with. */
static bool try_open_steps(Sequence *state, Turn turn)
{
    const SequenceRequest *request = state->request;
    const int first_wave =
        turn == TURN_WAITS && !request->early_waits ? state->draft->timeline.waves : 1;
    const int count = state->open_count;
    if (!state->open_in[turn])
        return false;
    for (int i = 0; i < count; i++) {
        const int index = state->open[i];
        const Step *step = &state->wanted[index];
        if (*next_of(state, step) == index && turn_of(step) == turn &&
            try_step(state, index, max_int(first_wave, request->keep_waves ? step->wave : 1)))
            finish(state, index);
    }
    forget_done(state);
    work_add(request->work, (double)WORK_PER_TRY * count);
    return state->open_count < count;
}

/* Someone on a node, by choice one with a step to take. With a sum, one charged to that. */
static int find_on_node(const Sequence *state, int index, SumKey sum)
{
    const Node *node = &state->cluster->nodes[index];
    int found = NO_WORKLOAD;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(&state->draft->fit.board, g, instances); i-- > 0;) {
            const int w = instances[i].workload;
            if (!sum ? found == NO_WORKLOAD || state->next_step[w] != NO_STEP
                     : state->next_step[w] != NO_STEP &&
                           caps_charge_to(state->cluster, w, instances[i].slot, sum).amount)
                found = w;
        }
    }
    return found;
}

/* What keeps a step back. */
typedef struct {
    int step;     /* that has to come first, or NO_STEP */
    int workload; /* that has to leave, or NO_WORKLOAD */
    bool by_stop; /* no move would help */
} Obstruction;

static Obstruction obstruction_of(Sequence *state, int index)
{
    const Cluster *cluster = state->cluster;
    const Step *step = &state->wanted[index];
    Obstruction found = {NO_STEP, NO_WORKLOAD, false};
    const Members members =
        step_is_of_node(step) ? (Members){0} : cluster_members(cluster, step->workload);
    found.step =
        step_is_of_node(step) ? step_before_node(state, index) : list_slots(state, members);
    if (found.step == NO_STEP && step_is_of_node(step)) {
        found.workload = find_on_node(state, step->node, 0);
    } else if (found.step == NO_STEP && !slot_pending(step->to)) {
        int m;
        const Refusal refusal = draft_admit(state->draft, members, state->slots, &m);
        const int gpu = state->slots[m - members.first].gpu;
        found.by_stop =
            refusal.kind == REFUSAL_CAP && cap_info(refusal_cap(refusal))->level > LEVEL_NODE;
        found.workload = found.by_stop ? m
                         : refusal.kind == REFUSAL_CAP
                             ? find_on_node(state, cluster->gpus[gpu].node, refusal.sum)
                             : refusal.blocker;
    }
    if (found.step != NO_STEP && !step_is_of_node(&state->wanted[found.step]))
        found.step =
            state->next_step[cluster_members(cluster, state->wanted[found.step].workload).first];
    if (found.workload != NO_WORKLOAD) {
        found.workload = cluster_members(cluster, found.workload).first;
        found.step = state->next_step[found.workload];
    }
    return found;
}

/* The ways to get a workload out of the way, the gentlest first. */
typedef enum {
    MEANS_UNWANTED,   /* slices that no open step wants */
    MEANS_OF_PLACES,  /* or that only places want */
    MEANS_ANY_SLICES, /* but those of the steps that wait for it */
    MEANS_STOP,
    MEANS_COUNT,
} Means;

static bool set_aside(Sequence *state, Obstruction obstruction, Means means)
{
    const int w = obstruction.workload;
    if (w == NO_WORKLOAD || slot_pending(state->draft->at[w]))
        return false;
    const bool returns = state->next_step[w] != NO_STEP;
    if (means == MEANS_STOP || (returns && !problem_may_move(state->draft->problem, w)))
        return returns &&
               draft_end(state->draft, cluster_members(state->cluster, w), SLOT_PENDING, 1);
    state->mover.tactics.tier_cost = returns ? 0 : 64;
    if (obstruction.by_stop || (!returns && means != MEANS_UNWANTED) ||
        state->detours[w] == MAX_DETOURS || !relocate(&state->mover, w, 0))
        return false;
    state->detours[w]++;
    return true;
}

static void give_up(Sequence *state, int index)
{
    const Step *step = &state->wanted[index];
    if (!step_is_of_node(step) && state->later[index] == NO_STEP)
        state->result.stuck[state->result.stuck_count++] = step->workload;
    state->result.reached &= state->later[index] != NO_STEP;
    finish(state, index);
}

/* Keeps what is set aside off the slices or the node that a step wants, or ends that for its GPUs.
 */
static void reserve(Sequence *state, const Step *step, bool reserved)
{
    BestFit *fit = &state->draft->fit;
    const Node *node = step_is_of_node(step) ? &state->cluster->nodes[step->node] : NULL;
    for (int i = 0; node && i < node->gpu_count; i++)
        best_fit_reserve(fit, node->first_gpu + i, reserved ? (SliceMask)~0U : 0);
    if (!slot_pending(step->to))
        best_fit_reserve(fit, step->to.gpu,
                         reserved ? fit->gpus[step->to.gpu].reserved |
                                        slices_at(state->cluster, step->workload, step->to)
                                  : 0);
    work_add(state->request->work, WORK_PER_TRY);
}

/* The next step round a knot, or NO_STEP once it is all gone through. */
static int next_in_knot(const Obstruction *by_step, int knot, int step)
{
    return by_step[step].step == knot ? NO_STEP : by_step[step].step;
}

/* Has one workload of each knot make way. */
static void untie(Sequence *state, const Obstruction *by_step, const int *knots, int knot_count,
                  Means means)
{
    const int count = state->request->wanted->count;
    for (int s = 0; s < count; s++) {
        const Step *step = &state->wanted[s];
        if (!state->done[s] && (means == MEANS_UNWANTED || step_is_of_node(step) ||
                                (means == MEANS_OF_PLACES && turn_of(step) != TURN_PLACES)))
            reserve(state, step, true);
    }
    for (int k = 0; k < knot_count; k++) {
        for (int s = knots[k]; s != NO_STEP; s = next_in_knot(by_step, knots[k], s))
            reserve(state, &state->wanted[s], true);
        for (int s = knots[k]; s != NO_STEP && !set_aside(state, by_step[s], means);)
            s = next_in_knot(by_step, knots[k], s);
    }
    for (int s = 0; s < count; s++)
        reserve(state, &state->wanted[s], false);
}

/* Each open step waits for another, which leads to a knot: a circle, or a step that waits for none.
 * If no workload of any knot can make way, a step of each is given up. */
static void break_deadlocks(Sequence *state)
{
    const int count = state->request->wanted->count;
    AUTO_FREE int *seen_from = alloc_filled(count, NO_STEP);
    AUTO_FREE Obstruction *by_step = alloc_array(count, sizeof *by_step);
    AUTO_FREE int *knots = alloc_array(state->open_count, sizeof *knots);
    int knot_count = 0;
    for (int i = 0; i < state->open_count; i++) {
        int s = *next_of(state, &state->wanted[state->open[i]]);
        if (state->open_in[TURN_MOVES] && turn_of(&state->wanted[s]) != TURN_MOVES)
            continue;
        while (seen_from[s] == NO_STEP) {
            seen_from[s] = i;
            by_step[s] = obstruction_of(state, s);
            s = by_step[s].step == NO_STEP ? s : by_step[s].step;
        }
        if (seen_from[s] == i)
            knots[knot_count++] = s;
    }
    const int mark = state->draft->change_count;
    for (Means means = 0; means < MEANS_COUNT && state->draft->change_count == mark; means++)
        untie(state, by_step, knots, knot_count, means);
    for (int k = 0; k < knot_count && state->draft->change_count == mark; k++)
        give_up(state, knots[k]);
    forget_done(state);
}

static void link_steps(Sequence *state)
{
    const int count = state->request->wanted->count;
    for (int s = count - 1; s >= 0; s--) {
        const Step *step = &state->wanted[s];
        state->later[s] = *next_of(state, step);
        *next_of(state, step) = s;
        if (!slot_pending(step->to)) {
            state->next_on_gpu[s] = state->first_on_gpu[step->to.gpu];
            state->first_on_gpu[step->to.gpu] = s;
        }
    }
    for (int s = 0; s < count; s++) {
        if (step_is_of_node(&state->wanted[s]) ||
            cluster_leads(state->cluster, state->wanted[s].workload))
            state->open_in[turn_of(&state->wanted[state->open[state->open_count++] = s])]++;
    }
}

Migration sequence_steps(const SequenceRequest *request)
{
    Problem loose = *request->problem;
    loose.limits = limits_unrestricted(&loose.limits);
    loose.limits.max_repartitions = NO_LIMIT;
    loose.limits.max_parallel = request->keep_waves ? loose.limits.max_parallel : NO_LIMIT;
    const Cluster *cluster = loose.cluster;
    const int count = request->wanted->count;
    const size_t subjects = (size_t)cluster->workload_count + cluster->node_count;
    Sequence state = {request,
                      cluster,
                      request->wanted->steps,
                      draft_new(&loose, NULL, request->work),
                      .next_step = alloc_filled(subjects, NO_STEP),
                      .detours = alloc_array(subjects, sizeof(int)),
                      .later = alloc_array(count, sizeof(int)),
                      .next_on_gpu = alloc_array(count, sizeof(int)),
                      .done = alloc_array(count, sizeof(bool)),
                      .first_on_gpu = alloc_filled(cluster->gpu_count, NO_STEP),
                      .open = alloc_array(count, sizeof(int)),
                      .slots = alloc_array(cluster->workload_count, sizeof(Slot)),
                      .result = {.reached = true, .stuck = alloc_array(count, sizeof(int))}};
    state.draft->fit.tiers_by_use = true;
    state.mover = mover_new(
        state.draft, (Tactics){TIER_EMPTY_NODE, .waste_cost = 4, .wave_cost = 32, .horizon = -1});
    link_steps(&state);
    if (request->early_waits)
        try_open_steps(&state, TURN_WAITS);
    const Work work = work_with_floor(request->work, LEAST_WORK_PER_STEP * (count + 1000.0));
    while (state.open_count && !work_is_spent(work)) {
        if (try_open_steps(&state, TURN_MOVES) ||
            ((state.open_in[TURN_WAITS] || !state.open_in[TURN_MOVES]) &&
             (try_open_steps(&state, TURN_PLACES) || try_open_steps(&state, TURN_WAITS))))
            continue;
        break_deadlocks(&state);
    }
    for (int i = 0; i < state.open_count; i++)
        give_up(&state, state.open[i]);
    relocate_stopped(&state.mover);
    state.result.schedule = draft_schedule(state.draft);
    void *const arrays[] = {state.next_step, state.detours,      state.later, state.next_on_gpu,
                            state.done,      state.first_on_gpu, state.open,  state.slots};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    mover_free(&state.mover);
    draft_free(state.draft);
    return state.result;
}
