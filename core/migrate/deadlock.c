#include "core/migrate/deadlock.h"

#include <limits.h>
#include <stdlib.h>

enum { MAX_DETOURS = 2 };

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
            spare = !sequencer_is_promised(state, (Instance){m, state->slots[m - members.first]},
                                           INT_MAX);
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
        return sequencer_try_stop(state, members);
    if (state->detours[members.first] == MAX_DETOURS ||
        !sequencer_may_step(state, members, ACTION_MOVE))
        return false;
    for (int i = 0; i < state->cluster->gpu_count; i++) {
        const int gpu = (state->spare_from + i) % state->cluster->gpu_count;
        if (try_spare_gpu(state, members, gpu)) {
            state->spare_from = gpu;
            state->detours[members.first]++;
            sequencer_begin_steps(state, members);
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
    const Refusal refusal = sequencer_check_next(state, members);
    const Slot at = state->at[workload];
    const Level level = refusal_level(refusal.kind);
    const bool limited = level != LEVEL_COUNT;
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
    const Refusal refusal = sequencer_check_next(state, cluster_members(state->cluster, workload));
    return refusal.kind == REFUSAL_OVERLAP && refusal.blocker != NO_WORKLOAD
               ? cluster_members(state->cluster, refusal.blocker).first
               : NO_WORKLOAD;
}

void deadlock_stage_circles(Sequencer *state)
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

bool deadlock_break(Sequencer *state)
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
