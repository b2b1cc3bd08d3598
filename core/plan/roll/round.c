#include "core/plan/roll/round.h"

#include <stdlib.h>

#include "core/base/sort.h"
#include "core/problem/ranking.h"

static const Cluster *cluster_of(const Round *round)
{
    return round->mover->draft->problem->cluster;
}

void round_free(Round *round)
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

bool round_add(Round *round, int node, Reach reach)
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

void round_finish(Round *round)
{
    /* This cannot fail: round_add has tried it in the same state. */
    add_closing_steps(round);
    set_tiers(round, TIER_STAYS_UP);
    roll_draft_settle(round->mover->draft);
    round->node_count = round->awaited.count = round->held.count = 0;
}
