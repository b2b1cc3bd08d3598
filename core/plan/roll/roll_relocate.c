#include "core/plan/roll/roll_relocate.h"

#include <limits.h>
#include <math.h>

enum {
    MOST_DEPTH = 2, /* a workload that is moved aside may itself move others aside */
    GPUS_SEARCHED = 128,
    SLOTS_TRIED = 4,
    /* These rank a blocker that has to end or stop behind any that can move. */
    WAIT_COST = 1 << 8,
    STOP_COST = 1 << 20,
};

typedef struct {
    Slot slot;
    int cost; /* of clearing it; INT_MAX if that cannot be done */
} Target;

typedef struct {
    Instance instance;
    SliceMask slices;
    MediaUse media;
    int cost; /* of having it leave, likewise */
} Occupant;

static bool relocate_at(RollMover *mover, Members members, int last_tier, bool restart, int depth);

static const Cluster *cluster_of(const RollMover *mover)
{
    return mover->draft->problem->cluster;
}

static bool waits_for(const RollMover *mover, const Exits *exits)
{
    return exits->wait && mover->tactics.waits_for_room && exits->ends <= mover->tactics.horizon;
}

/* What it costs to have this instance leave, or INT_MAX. */
static int blocker_cost(const RollMover *mover, Instance blocker)
{
    const Exits *exits = &mover->survey->exits[blocker.workload];
    const int size = cluster_profile_at(cluster_of(mover), blocker.workload, blocker.slot)->memory;
    /* One on a node still to be done has to leave anyway. */
    if (exits->move)
        return mover->draft->steps->fit.gpus[blocker.slot.gpu].tier == TIER_STAYS_UP ? 2 * size
                                                                                     : size;
    if (waits_for(mover, exits))
        return WAIT_COST + (int)fmin(exits->ends / 60, STOP_COST / 2.0);
    return exits->stop && mover->tactics.stops_for_room ? STOP_COST : INT_MAX;
}

/* Lists a GPU's instances. Those of `members` cannot make way for themselves. */
static int list_occupants(const RollMover *mover, Members members, int gpu, Occupant *occupants)
{
    const Cluster *cluster = cluster_of(mover);
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(&mover->draft->steps->fit.board, gpu, instances);
    for (int i = 0; i < count; i++) {
        const Instance each = instances[i];
        const bool own = each.workload >= members.first && each.workload < members.end;
        occupants[i] = (Occupant){each, slices_at(cluster, each.workload, each.slot),
                                  cluster_profile_at(cluster, each.workload, each.slot)->media,
                                  own ? INT_MAX : blocker_cost(mover, each)};
    }
    mover->draft->effort += count;
    return count;
}

static bool blocks(const Occupant *occupant, SliceMask wanted, const Profile *profile)
{
    return occupant->slices & wanted || !rules_media_compatible(profile->media, occupant->media);
}

static bool allowed_once_clear(const RollMover *mover, int workload, Slot slot,
                               const Occupant *occupants, int count)
{
    Board *board = &mover->draft->steps->fit.board;
    const Profile *profile = cluster_profile_at(board->cluster, workload, slot);
    const SliceMask wanted = slices_at(board->cluster, workload, slot);
    for (const Occupant *each = occupants; each != END_OF(occupants, count); each++) {
        if (blocks(each, wanted, profile))
            board_remove(board, each->instance.workload, each->instance.slot);
    }
    const bool allowed = board_admit(board, workload, slot).kind == REFUSAL_NONE;
    for (const Occupant *each = occupants; each != END_OF(occupants, count); each++) {
        if (blocks(each, wanted, profile))
            board_add(board, each->instance.workload, each->instance.slot);
    }
    mover->draft->effort += count;
    return allowed;
}

/* Replaces `best` with a cheaper slot on this GPU, if there is one. */
static void improve_target(const RollMover *mover, Members members, int workload, int gpu,
                           Target *best)
{
    const GpuModel *model = cluster_model(cluster_of(mover), gpu);
    const Profile *profile = cluster_profile(cluster_of(mover), workload, gpu);
    Occupant occupants[MODEL_MAX_SLICES];
    const int count = list_occupants(mover, members, gpu, occupants);
    for (int s = 0; profile && s < profile->start_count; s++) {
        const Slot slot = slot_at(gpu, profile->starts[s]);
        const SliceMask wanted = model_mask(model, profile, slot.start);
        long long cost = wanted & mover->draft->steps->fit.gpus[gpu].reserved ? INT_MAX : 0;
        for (int i = 0; i < count && cost < best->cost; i++)
            cost += blocks(&occupants[i], wanted, profile) ? occupants[i].cost : 0;
        if (cost < best->cost && allowed_once_clear(mover, workload, slot, occupants, count))
            *best = (Target){slot, (int)cost};
    }
    mover->draft->effort++;
}

/* The cheapest slots for the first member, each on another GPU, in rising order. */
static void list_targets(RollMover *mover, Members members, Target targets[SLOTS_TRIED])
{
    const Cluster *cluster = cluster_of(mover);
    for (int i = 0; i < SLOTS_TRIED; i++)
        targets[i] = (Target){SLOT_PENDING, INT_MAX};
    for (int seen = 0, searched = 0; seen < cluster->gpu_count && searched < GPUS_SEARCHED;
         seen++) {
        const int gpu = mover->next_gpu;
        mover->next_gpu = (gpu + 1) % cluster->gpu_count;
        if (mover->draft->steps->fit.gpus[gpu].tier == TIER_DOWN ||
            gpu_closed(&cluster->gpus[gpu]) || !cluster_profile(cluster, members.first, gpu))
            continue;
        searched++;
        int i = SLOTS_TRIED - 1;
        improve_target(mover, members, members.first, gpu, &targets[i]);
        for (; i > 0 && targets[i].cost < targets[i - 1].cost; i--) {
            const Target cheaper = targets[i];
            targets[i] = targets[i - 1];
            targets[i - 1] = cheaper;
        }
    }
}

static void toggle_reserved(RollMover *mover, int workload, Slot slot)
{
    BestFit *fit = &mover->draft->steps->fit;
    best_fit_reserve(fit, slot.gpu,
                     fit->gpus[slot.gpu].reserved ^ slices_at(cluster_of(mover), workload, slot));
}

/* Reserves slots[0] and the cheapest slots beside it for the other members. Returns how many. */
static int reserve_slots(RollMover *mover, Members members, Slot *slots)
{
    const Cluster *cluster = cluster_of(mover);
    const Node *node = cluster_node_of(cluster, slots[0].gpu);
    const bool one_gpu = cluster->workloads[members.first].same_gpu;
    toggle_reserved(mover, members.first, slots[0]);
    for (int m = members.first + 1; m < members.end; m++) {
        Target best = {SLOT_PENDING, INT_MAX};
        for (int gpu = node->first_gpu; gpu < node->first_gpu + node->gpu_count; gpu++) {
            if (!one_gpu || gpu == slots[0].gpu)
                improve_target(mover, members, m, gpu, &best);
        }
        if (best.cost == INT_MAX)
            return m - members.first;
        slots[m - members.first] = best.slot;
        toggle_reserved(mover, m, best.slot);
    }
    return members.end - members.first;
}

static bool clear_slot(RollMover *mover, Members members, int workload, Slot slot, int depth)
{
    const Cluster *cluster = cluster_of(mover);
    Occupant occupants[MODEL_MAX_SLICES];
    const int count = list_occupants(mover, members, slot.gpu, occupants);
    bool cleared = true;
    for (int i = 0; cleared && i < count; i++) {
        const Occupant *each = &occupants[i];
        const int blocker = each->instance.workload;
        const Members group = cluster_members(cluster, blocker);
        const Exits *exits = &mover->survey->exits[blocker];
        /* It may have left already, with its group or for another blocker. */
        if (!slot_equal(mover->draft->steps->at[blocker], each->instance.slot) ||
            !blocks(each, slices_at(cluster, workload, slot),
                    cluster_profile_at(cluster, workload, slot)))
            continue;
        cleared = each->cost != INT_MAX &&
                  (waits_for(mover, exits)
                       ? roll_draft_wait(mover->draft, group, exits->ends)
                       : relocate_at(mover, group, TIER_THIS_ROUND, !exits->move, depth));
    }
    return cleared;
}

static bool send(RollMover *mover, Members members, const Slot *slots, bool restart)
{
    return restart ? roll_draft_restart(mover->draft, members, slots)
                   : roll_draft_send(mover->draft, members, slots);
}

static bool displace(RollMover *mover, Members members, Slot *slots, bool restart, int depth)
{
    const int count = members.end - members.first;
    Target targets[SLOTS_TRIED];
    list_targets(mover, members, targets);
    for (int t = 0; t < SLOTS_TRIED && targets[t].cost != INT_MAX; t++) {
        const RollDraftMark mark = roll_draft_mark(mover->draft);
        slots[0] = targets[t].slot;
        const int reserved = reserve_slots(mover, members, slots);
        bool cleared = reserved == count;
        for (int i = 0; cleared && i < count; i++)
            cleared = clear_slot(mover, members, members.first + i, slots[i], depth - 1);
        for (int i = 0; i < reserved; i++)
            toggle_reserved(mover, members.first + i, slots[i]);
        if (cleared && send(mover, members, slots, restart))
            return true;
        roll_draft_rewind(mover->draft, &mark);
    }
    return false;
}

/* What is stopped first may take its own slices. */
static bool find_free(RollMover *mover, Members members, int last_tier, bool restart, Slot *slots)
{
    RollDraft *draft = mover->draft;
    const FitSearch search = {last_tier, mover->tactics.choices, mover->tactics.apart};
    for (int m = members.first; restart && m < members.end; m++)
        best_fit_remove(&draft->steps->fit, m, draft->steps->at[m]);
    const bool found = best_fit_find(&draft->steps->fit, members, search, slots);
    for (int m = members.first; restart && m < members.end; m++)
        best_fit_add(&draft->steps->fit, m, draft->steps->at[m]);
    return found;
}

static bool relocate_at(RollMover *mover, Members members, int last_tier, bool restart, int depth)
{
    AUTO_FREE Slot *slots = alloc_array(members.end - members.first, sizeof *slots);
    return find_free(mover, members, last_tier, restart, slots)
               ? send(mover, members, slots, restart)
               : depth > 0 && displace(mover, members, slots, restart, depth);
}

bool roll_relocate(RollMover *mover, Members members, Reach reach, bool restart)
{
    return relocate_at(mover, members, reach == REACH_FINAL ? TIER_STAYS_UP : TIER_THIS_ROUND,
                       restart, reach == REACH_ALL ? MOST_DEPTH : 0);
}
