#include "core/migrate/sequencer.h"

#include <stdlib.h>

#include "core/migrate/deadlock.h"
#include "core/migrate/waves.h"

static void try_workload_step(Sequencer *state, int index)
{
    const int workload = state->wanted[index].workload;
    const Members members = cluster_members(state->cluster, workload);
    const StepAction action = schedule_action(state->at[workload], state->wanted[index].to,
                                              sequencer_is_stopped(state, workload));
    const bool restarts =
        action == ACTION_MOVE && !problem_may_move(state->request->problem, workload);
    if (state->next_step[workload] != index ||
        !sequencer_may_step(state, members, restarts ? ACTION_STOP : action) ||
        sequencer_check_next(state, members).kind != REFUSAL_NONE)
        return;
    if (restarts) {
        sequencer_try_stop(state, members);
        return;
    }
    /* One that was stopped to break a circle has no need of the stop that was wanted. */
    if (!(slot_waiting(state->at[workload]) && slot_waiting(state->slots[0])))
        sequencer_begin_steps(state, members);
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
    if (!sequencer_has_room(state, 1) || count_on_node(state, step->node))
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
    sequencer_end_steps(state, count);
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
        deadlock_stage_circles(state);
    const bool progress = state->out.count > state->first || state->open_count < open || early ||
                          deadlock_break(state);
    sequencer_end_steps(state, state->first);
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
