#include "core/migrate/sequencer.h"

#include <limits.h>
#include <stdlib.h>

#include "core/migrate/waves.h"
#include "core/problem/budget.h"

enum { MAX_DETOURS = 2 };

typedef struct {
    const SequenceRequest *request;
    const Cluster *cluster;
    const Step *wanted;
    const Schedule *source;
    Board board;
    Slot *at;
    BudgetUse *budgets; /* by service */
    /* By workload. */
    int *next_step; /* its first wanted step that is not done, or NO_STEP */
    int *busy_in;   /* the wave of its last step */
    int *detours;
    /* By wanted step. */
    int *later;       /* the next of its workload */
    int *next_on_gpu; /* the next that goes to the same GPU */
    bool *done;
    int *first_on_gpu;
    int *node_step; /* by node: its wanted step while that is not done */
    int *down_in;   /* by node: the wave of that step */
    int *open; /* the wanted steps that are not done, in order; a group's by its first member */
    int open_count;
    Schedule out;
    int wave;
    int first;      /* of this wave's steps in `out` */
    int spare_from; /* the GPU where the next search for a spare slot begins */
    Slot *slots;    /* a buffer, for the members of one group */
} Sequencer;

static bool is_stopped(const Sequencer *state, int workload)
{
    return slot_pending(state->at[workload]) && state->busy_in[workload] > 0;
}

static bool conflict(const Cluster *cluster, Instance a, Instance b)
{
    const GpuModel *model = cluster_model(cluster, a.slot.gpu);
    Occupancy taken = {0};
    occupancy_add(&taken, model, cluster_profile_at(cluster, a.workload, a.slot), a.slot.start);
    return rules_check(model, &taken, cluster_profile_at(cluster, b.workload, b.slot), b.slot.start,
                       NULL) != REFUSAL_NONE;
}

/* Whether a wanted step before `end` has yet to use these slices, or to repartition their node. */
static bool is_promised(const Sequencer *state, Instance instance, int end)
{
    const int node = state->cluster->gpus[instance.slot.gpu].node;
    if (state->down_in[node] == state->wave ||
        (state->node_step[node] != NO_STEP && state->node_step[node] < end))
        return true;
    for (int s = state->first_on_gpu[instance.slot.gpu]; s != NO_STEP && s < end;
         s = state->next_on_gpu[s]) {
        if (!state->done[s] &&
            conflict(state->cluster, (Instance){state->wanted[s].workload, state->wanted[s].to},
                     instance))
            return true;
    }
    return false;
}

static bool has_room(const Sequencer *state, int steps, int first)
{
    const int most = state->request->problem->limits.max_parallel;
    return most == NO_LIMIT || state->out.count - first + steps <= most;
}

static BudgetUse *budget_of(const Sequencer *state, int workload)
{
    const int service = state->cluster->workloads[workload].service;
    return service == NO_SERVICE || !cluster_leads(state->cluster, workload)
               ? NULL
               : &state->budgets[service];
}

static bool may_step(const Sequencer *state, Members members, StepAction action)
{
    const BudgetUse *budget = budget_of(state, members.first);
    return state->busy_in[members.first] != state->wave &&
           has_room(state, members.end - members.first, state->first) &&
           (!budget ||
            budget_allows(budget, cluster_service(state->cluster, members.first), action));
}

/* Takes a group to the slots in the buffer. */
static void begin_steps(Sequencer *state, Members members)
{
    for (int m = members.first; m < members.end; m++) {
        const Slot to = state->slots[m - members.first];
        Step *step = schedule_add(&state->out, m, state->at[m], to, is_stopped(state, m));
        step->wave = state->busy_in[m] = state->wave;
        state->at[m] = to;
        if (budget_of(state, m))
            budget_begin(budget_of(state, m), step->action);
        if (!slot_pending(to)) {
            board_add(&state->board, m, to);
            board_mark_arriving(&state->board, to, true);
        }
    }
}

static void end_steps(Sequencer *state, int first)
{
    for (const Step *step = state->out.steps + first; step < state->out.steps + state->out.count;
         step++) {
        if (step_is_of_node(step)) {
            schedule_repartition(&state->out, step, &state->board);
            continue;
        }
        if (!slot_pending(step->from))
            board_remove(&state->board, step->workload, step->from);
        if (!slot_pending(step->to))
            board_mark_arriving(&state->board, step->to, false);
        if (budget_of(state, step->workload))
            budget_end(budget_of(state, step->workload), step->action);
    }
}

static bool try_stop(Sequencer *state, Members members)
{
    if (!problem_may_stop(state->request->problem, members.first) ||
        !may_step(state, members, ACTION_STOP))
        return false;
    for (int m = members.first; m < members.end; m++)
        state->slots[m - members.first] = SLOT_PENDING;
    begin_steps(state, members);
    return true;
}

/* Fills the buffer with the next slots that a group wants, and says why it cannot have them now. */
static Refusal check_next(Sequencer *state, Members members)
{
    for (int m = members.first; m < members.end; m++) {
        const int s = state->next_step[m];
        const Slot to = state->slots[m - members.first] = state->wanted[s].to;
        if (!slot_pending(to) && is_promised(state, (Instance){m, to}, s))
            return (Refusal){REFUSAL_OVERLAP, NO_WORKLOAD};
    }
    if (slot_pending(state->slots[0]))
        return (Refusal){REFUSAL_NONE, NO_WORKLOAD};
    int refused;
    return members.end - members.first == 1
               ? board_admit(&state->board, members.first, state->slots[0])
               : board_fit_group(&state->board, members, state->slots[0].gpu, state->slots,
                                 &refused);
}

static void try_workload_step(Sequencer *state, int index)
{
    const int workload = state->wanted[index].workload;
    const Members members = cluster_members(state->cluster, workload);
    const StepAction action =
        schedule_action(state->at[workload], state->wanted[index].to, is_stopped(state, workload));
    const bool restarts =
        action == ACTION_MOVE && !problem_may_move(state->request->problem, workload);
    if (state->next_step[workload] != index ||
        !may_step(state, members, restarts ? ACTION_STOP : action) ||
        check_next(state, members).kind != REFUSAL_NONE)
        return;
    if (restarts) {
        try_stop(state, members);
        return;
    }
    /* One that was stopped to break a circle has no need of the stop that was wanted. */
    if (!(slot_waiting(state->at[workload]) && slot_waiting(state->slots[0])))
        begin_steps(state, members);
    for (int m = members.first; m < members.end; m++) {
        state->done[state->next_step[m]] = true;
        state->next_step[m] = state->later[state->next_step[m]];
    }
}

static int count_on_node(const Sequencer *state, int index)
{
    const Node *node = &state->cluster->nodes[index];
    int count = 0;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++)
        count += slice_count(state->board.gpus[g].first_slices);
    return count;
}

static void try_node_step(Sequencer *state, int index)
{
    const Step *step = &state->wanted[index];
    const Node *node = &state->cluster->nodes[step->node];
    if (!has_room(state, 1, state->first) || count_on_node(state, step->node))
        return;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++) {
        for (int s = state->first_on_gpu[g]; s != NO_STEP && s < index; s = state->next_on_gpu[s]) {
            if (!state->done[s])
                return;
        }
    }
    schedule_add_node(&state->out, state->cluster, step->node,
                      &state->source->layouts[step->layout])
        ->wave = state->wave;
    state->done[index] = true;
    state->node_step[step->node] = NO_STEP;
    state->down_in[step->node] = state->wave;
}

/* Tries the waits, or all the other steps. Returns whether some step is only held back by its wave.
 */
static bool try_open_steps(Sequencer *state, bool waits)
{
    bool early = false;
    int kept = 0;
    for (int i = 0; i < state->open_count; i++) {
        const int index = state->open[i];
        const Step *step = &state->wanted[index];
        if (state->request->keep_waves && step->wave > state->wave)
            early = true;
        else if (step_is_of_node(step) && !waits)
            try_node_step(state, index);
        else if (!step_is_of_node(step) && (step->action == ACTION_WAIT) == waits)
            try_workload_step(state, index);
        if (!state->done[index])
            state->open[kept++] = index;
    }
    state->open_count = kept;
    return early;
}

static bool try_spare_gpu(Sequencer *state, Members members, int gpu)
{
    const Profile *profile = cluster_profile(state->cluster, members.first, gpu);
    for (int i = 0; profile && i < profile->start_count; i++) {
        int refused;
        for (int m = members.first; m < members.end; m++)
            state->slots[m - members.first] =
                m == members.first ? slot_at(gpu, profile->starts[i]) : SLOT_PENDING;
        bool spare = board_fit_group(&state->board, members, gpu, state->slots, &refused).kind ==
                     REFUSAL_NONE;
        for (int m = members.first; spare && m < members.end; m++)
            spare = !is_promised(state, (Instance){m, state->slots[m - members.first]}, INT_MAX);
        if (spare)
            return true;
    }
    return false;
}

/* Gets a workload that still has to move out of the way: into slots that no step wants or, with
 * `stop`, by stopping it. */
static bool set_aside(Sequencer *state, int workload, bool stop)
{
    const Members members = cluster_members(state->cluster, workload);
    const int next = state->next_step[members.first];
    if (next == NO_STEP || slot_pending(state->at[workload]) || slot_gone(state->wanted[next].to))
        return false;
    const bool may_move = problem_may_move(state->request->problem, workload);
    if (stop || !may_move)
        return try_stop(state, members);
    if (state->detours[members.first] == MAX_DETOURS || !may_step(state, members, ACTION_MOVE))
        return false;
    for (int i = 0; i < state->cluster->gpu_count; i++) {
        const int gpu = (state->spare_from + i) % state->cluster->gpu_count;
        if (try_spare_gpu(state, members, gpu)) {
            state->spare_from = gpu;
            state->detours[members.first]++;
            begin_steps(state, members);
            return true;
        }
    }
    return false;
}

/* Sets aside the workloads on a node: all of them, or the first that it can of one service. */
static bool clear_node(Sequencer *state, int index, int service, bool stop)
{
    const Node *node = &state->cluster->nodes[index];
    bool any = false;
    for (int g = node->first_gpu; g < node->first_gpu + node->gpu_count; g++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(&state->board, g, instances);
             i-- > 0 && !(any && service != NO_SERVICE);) {
            if (service == NO_SERVICE ||
                state->cluster->workloads[instances[i].workload].service == service)
                any |= set_aside(state, instances[i].workload, stop);
        }
    }
    return any;
}

/* Sets aside what keeps a step back. With `own_only`, just a workload that is in its own way. */
static bool unblock(Sequencer *state, int index, bool own_only, bool stop)
{
    const Step *step = &state->wanted[index];
    if (step_is_of_node(step))
        return !own_only && clear_node(state, step->node, NO_SERVICE, stop);
    const Cluster *cluster = state->cluster;
    const int workload = step->workload;
    const Members members = cluster_members(cluster, workload);
    if (state->next_step[workload] != index || slot_pending(step->to) ||
        state->busy_in[workload] == state->wave)
        return false;
    const Refusal refusal = check_next(state, members);
    const Slot at = state->at[workload];
    const Level level = (Level)(refusal.kind - REFUSAL_PER_GPU);
    const bool limited = refusal.kind >= REFUSAL_PER_GPU && refusal.kind <= REFUSAL_PER_ZONE;
    if ((refusal.blocker >= members.first && refusal.blocker < members.end) ||
        (limited && !slot_pending(at) &&
         cluster_domain(cluster, level, at.gpu) == cluster_domain(cluster, level, step->to.gpu)))
        return set_aside(state, workload, stop);
    if (own_only)
        return false;
    if (refusal.blocker != NO_WORKLOAD && set_aside(state, refusal.blocker, stop))
        return true;
    if (limited && level == LEVEL_ZONE)
        return set_aside(state, workload, true);
    return limited && clear_node(state, cluster->gpus[step->to.gpu].node,
                                 cluster->workloads[workload].service, stop);
}

/* The first member of the group that is on the slices that this one wants next, or NO_WORKLOAD. */
static int blocker_of(Sequencer *state, int workload)
{
    const int next = state->next_step[workload];
    if (next == NO_STEP || state->busy_in[workload] == state->wave ||
        slot_pending(state->wanted[next].to))
        return NO_WORKLOAD;
    const Refusal refusal = check_next(state, cluster_members(state->cluster, workload));
    return refusal.kind == REFUSAL_OVERLAP && refusal.blocker != NO_WORKLOAD
               ? cluster_members(state->cluster, refusal.blocker).first
               : NO_WORKLOAD;
}

/* Workloads that are on each other's slices in a circle will never move by themselves, so one of
 * each circle is staged without waiting for the rest of the plan. */
static void stage_circles(Sequencer *state)
{
    int *seen_from = alloc_filled(state->cluster->workload_count, NO_STEP);
    for (int i = 0; i < state->open_count; i++) {
        int w = state->wanted[state->open[i]].workload;
        for (; w != NO_WORKLOAD && seen_from[w] == NO_STEP; w = blocker_of(state, w))
            seen_from[w] = i;
        if (w != NO_WORKLOAD && seen_from[w] == i && problem_may_move(state->request->problem, w))
            set_aside(state, w, false);
    }
    free(seen_from);
}

/* All that are in their own way go aside at once. Of the rest, one may be enough to free them all.
 */
static bool break_circles(Sequencer *state)
{
    for (int stop = false; stop <= true; stop++) {
        for (int i = 0; i < state->open_count; i++)
            unblock(state, state->open[i], true, stop);
        for (int i = 0; i < state->open_count && state->out.count == state->first; i++)
            unblock(state, state->open[i], false, stop);
        if (state->out.count > state->first)
            return true;
    }
    return false;
}

/* The waits join the last wave, so that their jobs end while its steps run. */
static bool wait_in_last_wave(Sequencer *state)
{
    const int count = state->out.count;
    if (!count || state->out.steps[count - 1].wave != state->wave - 1)
        return false;
    state->wave--;
    while (state->first && state->out.steps[state->first - 1].wave == state->wave)
        state->first--;
    try_open_steps(state, true);
    end_steps(state, count);
    state->wave++;
    state->first = state->out.count;
    return state->out.count > count;
}

static bool run_wave(Sequencer *state)
{
    const int open = state->open_count;
    state->wave++;
    state->first = state->out.count;
    bool early = try_open_steps(state, false);
    if (state->out.count == state->first && !state->request->early_waits &&
        wait_in_last_wave(state))
        early = try_open_steps(state, false);
    if (state->out.count == state->first || state->request->early_waits)
        try_open_steps(state, true);
    if (!state->request->keep_waves && state->request->problem->limits.max_parallel == NO_LIMIT)
        stage_circles(state);
    const bool progress = state->out.count > state->first || state->open_count < open || early ||
                          break_circles(state);
    end_steps(state, state->first);
    return progress;
}

static void link_steps(Sequencer *state)
{
    const int count = state->source->count;
    for (int s = count - 1; s >= 0; s--) {
        const Step *step = &state->wanted[s];
        int *first = step_is_of_node(step) ? &state->node_step[step->node]
                                           : &state->next_step[step->workload];
        state->later[s] = *first;
        *first = s;
        if (!slot_pending(step->to)) {
            state->next_on_gpu[s] = state->first_on_gpu[step->to.gpu];
            state->first_on_gpu[step->to.gpu] = s;
        }
    }
    for (int s = 0; s < count; s++) {
        if (step_is_of_node(&state->wanted[s]) ||
            cluster_leads(state->cluster, state->wanted[s].workload))
            state->open[state->open_count++] = s;
    }
}

static Migration conclude(Sequencer *state)
{
    Migration migration = {.reached = !state->open_count};
    if (migration.reached) {
        migration.schedule = state->out;
        waves_annotate(&migration.schedule, state->cluster);
        return migration;
    }
    schedule_free(&state->out);
    migration.stuck = alloc_array(state->open_count, sizeof(int));
    /* Those that run are to blame, unless only pending ones are left. */
    for (int running = true; running >= false && !migration.stuck_count; running--) {
        for (int i = 0; i < state->open_count; i++) {
            const int w = state->wanted[state->open[i]].workload;
            if (w != NO_WORKLOAD && state->next_step[w] == state->open[i] &&
                slot_pending(state->cluster->at[w]) != running)
                migration.stuck[migration.stuck_count++] = w;
        }
    }
    return migration;
}

Migration sequencer_run(const SequenceRequest *request, const Schedule *wanted)
{
    const Cluster *cluster = request->cluster;
    const int workloads = cluster->workload_count;
    Sequencer state = {request,
                       cluster,
                       wanted->steps,
                       wanted,
                       board_new(cluster, cluster->at),
                       cluster_copy_placement(cluster),
                       .budgets = alloc_array(cluster->service_count, sizeof(BudgetUse)),
                       .next_step = alloc_filled(workloads, NO_STEP),
                       .busy_in = alloc_array(workloads, sizeof(int)),
                       .detours = alloc_array(workloads, sizeof(int)),
                       .later = alloc_array(wanted->count, sizeof(int)),
                       .next_on_gpu = alloc_array(wanted->count, sizeof(int)),
                       .done = alloc_array(wanted->count, sizeof(bool)),
                       .first_on_gpu = alloc_filled(cluster->gpu_count, NO_STEP),
                       .node_step = alloc_filled(cluster->node_count, NO_STEP),
                       .down_in = alloc_array(cluster->node_count, sizeof(int)),
                       .open = alloc_array(wanted->count, sizeof(int)),
                       .slots = alloc_array(workloads, sizeof(Slot))};
    link_steps(&state);
    while (state.open_count && run_wave(&state))
        continue;
    const Migration migration = conclude(&state);
    void *const arrays[] = {state.at,           state.budgets,   state.next_step,   state.busy_in,
                            state.detours,      state.later,     state.next_on_gpu, state.done,
                            state.first_on_gpu, state.node_step, state.down_in,     state.open,
                            state.slots};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    board_free(&state.board);
    return migration;
}
