#include "core/plan/roll/attempt.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/sort.h"
#include "core/plan/roll/round.h"
#include "core/problem/objective.h"

enum {
    MOST_MISSES = 8,     /* nodes that do not fit, before a round gives up on growing */
    MISSES_PER_NODE = 2, /* and so many more for each node that did fit */
    WORK_PER_EFFORT = 25,
    MOST_PASSES = 3, /* over the nodes put aside, with the same tactics */
};

typedef struct {
    const Survey *survey;
    const Strategy *strategy;
    Work work;
    RollMover mover;
    Round round;
    int rounds;
    int *queue; /* the nodes still to be done are `first` to `end` - 1 */
    int first;
    int end;
    int *aside; /* those that could not be emptied even alone */
    int aside_count;
    long long effort; /* that has been counted as work */
} Attempt;

/* Counts the effort so far as work. */
static bool is_spent(Attempt *attempt)
{
    const RollDraft *draft = attempt->mover.draft;
    const long long effort = draft->effort + draft->steps->fit.tried;
    work_add(attempt->work, (double)WORK_PER_EFFORT * (double)(effort - attempt->effort));
    attempt->effort = effort;
    return work_is_spent(attempt->work);
}

/* Goes one step further to find room. False if the limits allow no more. */
static bool escalate(const Problem *problem, RollTactics *tactics)
{
    const Limits *limits = &problem->limits;
    const bool waits = objective_has(&problem->objective, TERM_WAITED);
    if (waits && !tactics->waits_for_room)
        tactics->waits_for_room = true;
    else if (limits->allow_downtime && !tactics->stops_for_room)
        tactics->stops_for_room = true;
    else if (waits && tactics->horizon < limits->wait)
        tactics->horizon = limits->wait;
    else
        return false;
    return true;
}

static bool must_leave(const RollDraft *draft, Members members)
{
    bool must = false;
    for (int m = members.first; m < members.end; m++) {
        const Slot at = draft->steps->at[m];
        must |= !slot_pending(at) &&
                (at.mark == MARK_OLD_SIZE || draft->problem->cluster->gpus[at.gpu].drained);
    }
    return must;
}

static bool leave(RollMover *mover, Members members, bool may_wait)
{
    const Exits *exits = &mover->survey->exits[members.first];
    const bool restarts = exits->stop && (!exits->move || mover->tactics.stops_for_room);
    const bool waits = exits->wait && (!exits->stop || exits->ends <= mover->tactics.horizon);
    const RollDraftMark mark = roll_draft_mark(mover->draft);
    const bool done = waits ? may_wait && roll_draft_wait(mover->draft, members, exits->ends)
                            : (exits->move && roll_relocate(mover, members, REACH_ALL, false)) ||
                                  (restarts && roll_relocate(mover, members, REACH_ALL, true));
    if (done && roll_draft_fits_windows(mover->draft))
        return true;
    roll_draft_rewind(mover->draft, &mark);
    return false;
}

/* Drains and resizes: the largest first, and then the jobs as they end. Gives those left undone. */
static int clear_drains(Attempt *attempt, RollMover *mover, bool may_wait)
{
    const Cluster *cluster = attempt->survey->problem->cluster;
    AUTO_FREE Keyed *leavers = alloc_array(cluster->workload_count, sizeof *leavers);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Exits *exits = &attempt->survey->exits[w];
        if (exits->must_leave && exits_any(exits) && cluster_leads(cluster, w))
            leavers[count++] = (Keyed){
                exits->wait ? exits->ends
                            : -(double)cluster_profile_at(cluster, w, cluster->at[w])->memory,
                w};
    }
    sort_keyed(leavers, count);
    int undone = 0;
    for (int i = 0; i < count && !is_spent(attempt); i++) {
        const Members members = cluster_members(cluster, leavers[i].index);
        undone += must_leave(mover->draft, members) && !leave(mover, members, may_wait);
    }
    return undone;
}

static bool follow_step(RollDraft *draft, const Step *step, const Slot *to)
{
    const Cluster *cluster = draft->problem->cluster;
    const Members members = cluster_members(cluster, step->workload);
    if (step->action == ACTION_WAIT)
        return roll_draft_wait(draft, members, cluster->workloads[step->workload].ends_in);
    if (step->action == ACTION_STOP)
        return roll_draft_stop(draft, members, draft->steps->timeline.waves);
    return step->action == ACTION_REMOVE || roll_draft_send(draft, members, &to[members.first]);
}

/* Takes all of its steps, or none if one breaks a limit. The removes have been made. */
static void follow_opening(const Survey *survey, const Schedule *opening, RollDraft *draft)
{
    const Cluster *cluster = survey->problem->cluster;
    const RollDraftMark mark = roll_draft_mark(draft);
    AUTO_FREE Slot *to = alloc_array(cluster->workload_count, sizeof *to);
    bool legal = true;
    for (int first = 0, end; legal && first < opening->count; first = end) {
        end = schedule_wave_end(opening, first);
        for (const Step *step = opening->steps + first; step < opening->steps + end; step++)
            to[step->workload] = step->to;
        for (const Step *step = opening->steps + first; legal && step < opening->steps + end;
             step++)
            legal = exits_any(&survey->exits[step->workload]) &&
                    (!cluster_leads(cluster, step->workload) || follow_step(draft, step, to));
    }
    if (!legal || !roll_draft_fits_windows(draft))
        roll_draft_rewind(draft, &mark);
}

/* Keeps the order of the others. */
static int take_from_queue(Attempt *attempt, int index)
{
    int *queue = attempt->queue;
    const int node = queue[index];
    memmove(&queue[attempt->first + 1], &queue[attempt->first],
            (size_t)(index - attempt->first) * sizeof *queue);
    attempt->first++;
    return node;
}

static double wait_of(const Attempt *attempt, int index)
{
    return attempt->survey->nodes[attempt->queue[index]].wait;
}

/* Puts a node behind the others whose jobs end no later. */
static void pass_over(Attempt *attempt, int index)
{
    const int node = attempt->queue[index];
    const double wait = wait_of(attempt, index);
    for (; index + 1 < attempt->end && wait_of(attempt, index + 1) <= wait; index++)
        attempt->queue[index] = attempt->queue[index + 1];
    attempt->queue[index] = node;
    roll_draft_set_tier(attempt->mover.draft, node, TIER_LATER);
}

/* Adds the nodes whose workloads all fit on nodes that stay up. None passes a node whose jobs end
 * sooner, and none that is not needed makes the round wait longer. */
static void add_easy_nodes(Attempt *attempt, int needed)
{
    Round *round = &attempt->round;
    double latest = INFINITY;
    double waited = attempt->mover.draft->state.least_time;
    for (int i = attempt->first, misses = 0;
         i < attempt->end && misses < MOST_MISSES && round->node_count < attempt->survey->most_down;
         i++) {
        const double wait = wait_of(attempt, i);
        if (wait > latest || (round->node_count >= needed && wait > waited))
            break;
        if (round_add(round, attempt->queue[i], REACH_FINAL)) {
            take_from_queue(attempt, i);
            waited = fmax(waited, wait);
        } else {
            latest = fmax(wait, waited);
            misses++;
        }
    }
}

static void add_needed_nodes(Attempt *attempt, int needed)
{
    Round *round = &attempt->round;
    int misses = 0; /* they stay at the front of the queue */
    while (attempt->first + misses < attempt->end && round->node_count < needed &&
           misses < MOST_MISSES + MISSES_PER_NODE * round->node_count && !is_spent(attempt)) {
        const int index = attempt->first + misses;
        if (round_add(round, attempt->queue[index], REACH_ALL)) {
            take_from_queue(attempt, index);
        } else if (round->node_count) {
            misses++;
        } else {
            roll_draft_set_tier(attempt->mover.draft, attempt->queue[index], TIER_LATER);
            attempt->aside[attempt->aside_count++] = take_from_queue(attempt, index);
        }
    }
    while (attempt->strategy->passes_over && misses-- > 0)
        pass_over(attempt, attempt->first + misses);
}

static void plan_round(Attempt *attempt)
{
    const Strategy *strategy = attempt->strategy;
    const int left = attempt->end - attempt->first + attempt->aside_count;
    const long long later = (long long)(strategy->rounds - attempt->rounds - 1) * strategy->width;
    const int needed = max_int(attempt->rounds ? 1 : strategy->first_width,
                               (int)fmax(0, fmin(strategy->width, (double)(left - later))));
    for (int i = 0; i < needed + strategy->width && attempt->first + i < attempt->end; i++)
        roll_draft_set_tier(attempt->mover.draft, attempt->queue[attempt->first + i],
                            i < needed ? TIER_THIS_ROUND : TIER_NEXT_ROUND);
    add_easy_nodes(attempt, needed);
    add_needed_nodes(attempt, needed);
    if (attempt->round.node_count) {
        round_finish(&attempt->round);
        attempt->rounds++;
    }
}

/* Each round changes where the room is, so a node that was put aside may fit after it. */
static void plan_rounds(Attempt *attempt)
{
    for (int passes = 1;; passes++) {
        const int rounds = attempt->rounds;
        while (attempt->first < attempt->end && !is_spent(attempt))
            plan_round(attempt);
        if (!attempt->aside_count || is_spent(attempt))
            return;
        if (attempt->rounds == rounds || passes == MOST_PASSES) {
            if (!escalate(attempt->survey->problem, &attempt->mover.tactics))
                return;
            passes = 0;
        }
        memcpy(attempt->queue, attempt->aside, (size_t)attempt->aside_count * sizeof(int));
        attempt->first = 0;
        attempt->end = attempt->aside_count;
        attempt->aside_count = 0;
    }
}

Schedule roll_attempt(const Survey *survey, const Strategy *strategy, Work work, long long *effort)
{
    const Problem *problem = survey->problem;
    const Cluster *cluster = problem->cluster;
    RollDraft *draft = roll_draft_new(problem, strategy->order, work);
    Attempt attempt = {survey,
                       strategy,
                       work,
                       {draft, survey, .tactics = strategy->tactics},
                       {.mover = &attempt.mover},
                       .queue = alloc_copy(strategy->order, survey->possible, sizeof(int)),
                       .end = survey->possible,
                       .aside = alloc_array(survey->possible, sizeof(int))};
    for (int i = 0; i < survey->possible; i++)
        roll_draft_set_tier(draft, strategy->order[i], TIER_LATER);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (survey->exits[w].remove && cluster_leads(cluster, w))
            roll_draft_remove(draft, cluster_members(cluster, w));
    }
    if (strategy->opening)
        follow_opening(survey, strategy->opening, draft);
    RollMover for_drains = attempt.mover;
    if (strategy->drains_first)
        clear_drains(&attempt, &for_drains, false);
    plan_rounds(&attempt);
    while (clear_drains(&attempt, &for_drains, true) && escalate(problem, &for_drains.tactics))
        continue;

    const Schedule schedule = roll_draft_schedule(draft);
    is_spent(&attempt);
    *effort += attempt.effort;
    round_free(&attempt.round);
    free(attempt.queue);
    free(attempt.aside);
    roll_draft_free(draft);
    return schedule;
}
