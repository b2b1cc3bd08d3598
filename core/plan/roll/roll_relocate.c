#include "core/plan/roll/roll_relocate.h"

/* A workload that is moved aside may itself move others aside. */
enum { DEPTH = 2, GPUS_SEARCHED = 128, WORK_PER_GPU = 25 };

static bool send(RollMover *mover, Members members, const Slot *slots, bool restart)
{
    return restart ? roll_draft_restart(mover->draft, members, slots)
                   : roll_draft_send(mover->draft, members, slots);
}

/* Takes the steps in the waves that the rounds leave them. A stop and its start go together. */
static bool take_steps(RollMover *mover, const Step *steps, int count)
{
    RollDraft *draft = mover->draft;
    AUTO_FREE Slot *slots = alloc_array(count, sizeof *slots);
    for (int s = 0; s < count; s++)
        slots[s] = steps[s].to;
    bool taken = true;
    for (int s = 0, size; taken && s < count; s += size) {
        const int w = steps[s].workload;
        const Members members = cluster_members(draft->problem->cluster, w);
        size = members.end - members.first;
        const bool restarts =
            steps[s].action == ACTION_STOP && s + size < count && steps[s + size].workload == w;
        s += restarts ? size : 0;
        taken = steps[s].action == ACTION_WAIT
                    ? roll_draft_wait(draft, members, mover->survey->exits[w].ends)
                : steps[s].action == ACTION_STOP
                    ? roll_draft_stop(draft, members, draft->state.last_round_wave + 1)
                    : send(mover, members, &slots[s], restarts);
    }
    return taken;
}

/* The forward search finds the steps on the bare draft, which knows nothing of rounds. */
static bool displace(RollMover *mover, Members members, bool restart)
{
    Draft *draft = mover->draft->steps;
    const RollDraftMark mark = roll_draft_mark(mover->draft);
    const int first = draft->timeline.schedule.count;
    const RollTactics *own = &mover->tactics;
    mover->aside->tactics = (Tactics){.last_tier = TIER_THIS_ROUND,
                                      .tier_cost = 4,
                                      .breadth = GPUS_SEARCHED,
                                      .horizon = own->waits_for_room ? own->horizon : -1,
                                      .may_stop = own->stops_for_room};
    const bool found =
        (!restart || draft_end(draft, members, SLOT_PENDING, 1)) &&
        (relocate(mover->aside, members.first, 1) || relocate(mover->aside, members.first, DEPTH));
    const int count = found ? draft->timeline.schedule.count - first : 0;
    AUTO_FREE Step *steps =
        found ? alloc_copy(draft_step(draft, first), count, sizeof *steps) : NULL;
    roll_draft_rewind(mover->draft, &mark);
    if (found && take_steps(mover, steps, count))
        return true;
    roll_draft_rewind(mover->draft, &mark);
    return false;
}

/* What is stopped first may take its own slices. */
static bool find_free(RollMover *mover, Members members, int last_tier, bool restart, Slot *slots)
{
    RollDraft *draft = mover->draft;
    const FitSearch search = {last_tier, mover->tactics.choices, mover->tactics.apart};
    for (int m = members.first; restart && m < members.end; m++)
        best_fit_remove(&draft->steps->fit, m, draft->steps->at[m]);
    draft->steps->fit.tried = 1;
    const bool found = best_fit_find(&draft->steps->fit, members, search, slots);
    work_add(draft->steps->work, WORK_PER_GPU * (double)draft->steps->fit.tried);
    for (int m = members.first; restart && m < members.end; m++)
        best_fit_add(&draft->steps->fit, m, draft->steps->at[m]);
    return found;
}

bool roll_relocate(RollMover *mover, Members members, Reach reach, bool restart)
{
    AUTO_FREE Slot *slots = alloc_array(members.end - members.first, sizeof *slots);
    return find_free(mover, members, reach == REACH_FINAL ? TIER_STAYS_UP : TIER_THIS_ROUND,
                     restart, slots)
               ? send(mover, members, slots, restart)
               : reach == REACH_ALL && displace(mover, members, restart);
}
