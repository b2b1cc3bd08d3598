#include "core/migrate/sequencer_state.h"

bool sequencer_is_stopped(const Sequencer *state, int workload)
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

bool sequencer_is_promised(const Sequencer *state, Instance instance, int end)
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

bool sequencer_has_room(const Sequencer *state, int steps)
{
    const int most = state->request->problem->limits.max_parallel;
    return most == NO_LIMIT || state->out.count - state->first + steps <= most;
}

static BudgetUse *budget_of(const Sequencer *state, int workload)
{
    const int service = state->cluster->workloads[workload].service;
    return service == NO_SERVICE || !cluster_leads(state->cluster, workload)
               ? NULL
               : &state->budgets[service];
}

bool sequencer_may_step(const Sequencer *state, Members members, StepAction action)
{
    const BudgetUse *budget = budget_of(state, members.first);
    return state->busy_in[members.first] != state->wave &&
           sequencer_has_room(state, members.end - members.first) &&
           (!budget ||
            budget_allows(budget, cluster_service(state->cluster, members.first), action));
}

void sequencer_begin_steps(Sequencer *state, Members members)
{
    for (int m = members.first; m < members.end; m++) {
        const Slot to = state->slots[m - members.first];
        Step *step = schedule_add(&state->out, m, state->at[m], to, sequencer_is_stopped(state, m));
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

void sequencer_end_steps(Sequencer *state, int first)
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

bool sequencer_try_stop(Sequencer *state, Members members)
{
    if (!problem_may_stop(state->request->problem, members.first) ||
        !sequencer_may_step(state, members, ACTION_STOP))
        return false;
    for (int m = members.first; m < members.end; m++)
        state->slots[m - members.first] = SLOT_PENDING;
    sequencer_begin_steps(state, members);
    return true;
}

Refusal sequencer_check_next(Sequencer *state, Members members)
{
    for (int m = members.first; m < members.end; m++) {
        const int s = state->next_step[m];
        const Slot to = state->slots[m - members.first] = state->wanted[s].to;
        if (!slot_pending(to) && sequencer_is_promised(state, (Instance){m, to}, s))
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
