#include "core/plan/roll/attempt.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/sort.h"
#include "core/problem/objective.h"
#include "core/problem/ranking.h"

/* One round: empties nodes one by one, and then takes them down together. */

/* A workload on a node of the round, or the first of such a group. */
typedef struct {
    int workload;
    bool may_stop;
    double ends;
} Resident;

typedef struct {
    Resident *items;
    int count;
    int capacity;
} Residents;

/* Start from {mover}, and release it with round_free. */
typedef struct {
    RollMover *mover;
    int *nodes;
    int node_count;
    int node_capacity;
    Residents awaited; /* the jobs that it waits for */
    Residents held;    /* what is stopped while the nodes are down */
} Round;

static const Cluster *cluster_of(const Round *round)
{
    return round->mover->draft->problem->cluster;
}

static void round_free(Round *round)
{
    free(round->nodes);
    free(round->awaited.items);
    free(round->held.items);
}

static void push(Residents *list, Resident resident)
{
    ARRAY_PUSH(list->items, list->count, list->capacity, resident);
}

static Resident resident_of(const RollMover *mover, int workload)
{
    const Exits *exits = &mover->survey->exits[workload];
    return (Resident){workload, exits->stop && mover->tactics.stops_for_room, exits->ends};
}

/* What cannot be stopped has the first claim on room, and then the largest. Returns their number;
 * the caller frees *claims. */
static int list_claims(const Round *round, int node, Claim **claims)
{
    const Cluster *cluster = cluster_of(round);
    const RollMover *mover = round->mover;
    const Node *own = &cluster->nodes[node];
    int count = 0;
    int capacity = 0;
    *claims = alloc_reserve(NULL, &capacity, 1, sizeof **claims);
    for (int gpu = own->first_gpu; gpu < own->first_gpu + own->gpu_count; gpu++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(&mover->draft->steps->fit.board, gpu, instances); i-- > 0;) {
            const int w = instances[i].workload;
            if (!cluster_leads(cluster, w))
                continue;
            const bool may_stop = resident_of(mover, w).may_stop;
            Claim claim = {cluster_members(cluster, w), .priority = !may_stop};
            for (int m = w; m < claim.members.end; m++) {
                const Profile *profile = cluster_profile_at(cluster, m, mover->draft->steps->at[m]);
                claim.size += profile->memory * (MODEL_MAX_SLICES + 1) + profile->compute;
            }
            claim.size *= may_stop && mover->tactics.stops_largest ? -1 : 1;
            ARRAY_PUSH(*claims, count, capacity, claim);
        }
    }
    ranking_sort(*claims, count);
    return count;
}

static bool hold(Round *round, Resident resident)
{
    const Cluster *cluster = cluster_of(round);
    const Service *service = cluster_service(cluster, resident.workload);
    const bool limited = service && service->max_unavailable != NO_LIMIT;
    int stopped = 0;
    for (int i = 0; limited && i < round->held.count; i++)
        stopped += cluster_service(cluster, round->held.items[i].workload) == service;
    if (limited && stopped >= service->max_unavailable)
        return false;
    push(&round->held, resident);
    return true;
}

/* Has it leave now, or notes how it will when the round is finished. */
static bool evict(Round *round, Resident resident, Reach reach)
{
    RollMover *mover = round->mover;
    const Exits *exits = &mover->survey->exits[resident.workload];
    const Members members = cluster_members(cluster_of(round), resident.workload);
    if (exits->wait && (!exits->stop || exits->ends <= mover->tactics.horizon)) {
        push(&round->awaited, resident);
        return true;
    }
    if (exits->move && roll_relocate(mover, members, reach, false))
        return true;
    if (exits->move)
        return reach == REACH_ALL && resident.may_stop && hold(round, resident);
    /* Started on a node that is still to be done, it would be stopped twice. */
    return exits->stop && (roll_relocate(mover, members, REACH_FINAL, true) ||
                           (reach != REACH_FINAL &&
                            (hold(round, resident) || roll_relocate(mover, members, reach, true))));
}

static void set_tiers(const Round *round, int tier)
{
    for (int i = 0; i < round->node_count; i++)
        roll_draft_set_tier(round->mover->draft, round->nodes[i], tier);
}

static bool add_waits(const Round *round)
{
    AUTO_FREE Keyed *jobs = alloc_array(round->awaited.count, sizeof *jobs);
    for (int i = 0; i < round->awaited.count; i++)
        jobs[i] = (Keyed){round->awaited.items[i].ends, round->awaited.items[i].workload};
    sort_keyed(jobs, round->awaited.count);
    bool added = true;
    for (int i = 0; added && i < round->awaited.count; i++)
        added = roll_draft_wait(round->mover->draft,
                                cluster_members(cluster_of(round), jobs[i].index), jobs[i].key);
    return added;
}

static bool add_stops(const Round *round)
{
    RollDraft *draft = round->mover->draft;
    const int wave = max_int(draft->steps->timeline.waves, draft->state.last_round_wave + 1);
    bool added = true;
    for (int i = 0; added && i < round->held.count; i++)
        added = roll_draft_stop(
            draft, cluster_members(cluster_of(round), round->held.items[i].workload), wave);
    return added;
}

static bool start_where_it_was(RollDraft *draft, Members members)
{
    AUTO_FREE Slot *slots = alloc_array(members.end - members.first, sizeof *slots);
    for (int m = members.first; m < members.end; m++) {
        const Slot from =
            draft_step(draft->steps, timeline_last_of(&draft->steps->timeline, m))->from;
        slots[m - members.first] = slot_at(from.gpu, from.start);
    }
    return roll_draft_send(draft, members, slots);
}

static bool add_starts(const Round *round)
{
    const Cluster *cluster = cluster_of(round);
    RollDraft *draft = round->mover->draft;
    const Resident *held = round->held.items;
    for (int i = 0; i < round->held.count; i++)
        start_where_it_was(draft, cluster_members(cluster, held[i].workload));
    bool added = true;
    for (int i = 0; added && i < round->held.count; i++)
        added = !slot_pending(draft->steps->at[held[i].workload]) ||
                roll_relocate(round->mover, cluster_members(cluster, held[i].workload), REACH_FREE,
                              false);
    return added;
}

/* If anything is held, this leaves the nodes open. */
static bool add_closing_steps(const Round *round)
{
    RollDraft *draft = round->mover->draft;
    if (!add_waits(round) || !add_stops(round) ||
        !roll_draft_maintain(draft, round->nodes, round->node_count))
        return false;
    if (round->held.count)
        set_tiers(round, TIER_STAYS_UP);
    return add_starts(round) && roll_draft_fits_windows(draft);
}

static bool can_finish(const Round *round)
{
    RollDraft *draft = round->mover->draft;
    const Limits *limits = &draft->problem->limits;
    const bool may_overrun = draft->state.may_overrun || round->awaited.count;
    if (!round->held.count && limits->max_waves == NO_LIMIT &&
        (limits->window == NO_LIMIT || !may_overrun))
        return true;
    const RollDraftMark mark = roll_draft_mark(draft);
    const bool can = add_closing_steps(round);
    roll_draft_rewind(draft, &mark);
    if (round->held.count)
        set_tiers(round, TIER_DOWN);
    return can;
}

/* Moves off the node all that has to move, and closes it. On false, the round and the draft are as
 * they were. */
static bool round_add(Round *round, int node, Reach reach)
{
    RollDraft *draft = round->mover->draft;
    const RollDraftMark mark = roll_draft_mark(draft);
    const Node *own = &cluster_of(round)->nodes[node];
    const int tier = own->gpu_count ? draft->steps->fit.gpus[own->first_gpu].tier : TIER_LATER;
    const int awaited = round->awaited.count;
    const int held = round->held.count;
    roll_draft_set_tier(draft, node, TIER_DOWN);
    ARRAY_PUSH(round->nodes, round->node_count, round->node_capacity, node);
    Claim *claims;
    const int count = list_claims(round, node, &claims);
    bool emptied = true;
    for (int i = 0; emptied && i < count; i++)
        emptied = evict(round, resident_of(round->mover, claims[i].members.first), reach);
    free(claims);
    if (emptied && can_finish(round))
        return true;

    roll_draft_rewind(draft, &mark);
    roll_draft_set_tier(draft, node, tier);
    round->node_count--;
    round->awaited.count = awaited;
    round->held.count = held;
    return false;
}

/* Adds the waits, the stops, the maintenance and the starts, and begins the next round. */
static void round_finish(Round *round)
{
    /* This cannot fail: round_add has tried it in the same state. */
    add_closing_steps(round);
    set_tiers(round, TIER_STAYS_UP);
    roll_draft_settle(round->mover->draft);
    round->node_count = round->awaited.count = round->held.count = 0;
}

enum {
    MOST_MISSES = 8,     /* nodes that do not fit, before a round gives up on growing */
    MISSES_PER_NODE = 2, /* and so many more for each node that did fit */
    MOST_PASSES = 3,     /* over the nodes put aside, with the same tactics */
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
} Attempt;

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
    for (int i = 0; i < count && !work_is_spent(attempt->work); i++) {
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
           misses < MOST_MISSES + MISSES_PER_NODE * round->node_count &&
           !work_is_spent(attempt->work)) {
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
        while (attempt->first < attempt->end && !work_is_spent(attempt->work))
            plan_round(attempt);
        if (!attempt->aside_count || work_is_spent(attempt->work))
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

Schedule roll_attempt(const Survey *survey, const Strategy *strategy, Work work)
{
    const Problem *problem = survey->problem;
    const Cluster *cluster = problem->cluster;
    RollDraft *draft = roll_draft_new(problem, strategy->order, work);
    AUTO(mover_free) Mover aside = mover_new(draft->steps, (Tactics){0});
    Attempt attempt = {survey,
                       strategy,
                       work,
                       {draft, survey, strategy->tactics, &aside},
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
    round_free(&attempt.round);
    free(attempt.queue);
    free(attempt.aside);
    roll_draft_free(draft);
    return schedule;
}
