#include "core/migrate/relocate.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "core/model/area.h"
#include "core/problem/objective.h"

enum {
    FREE_GPUS_COMPARED = 6,
    MOST_GPUS_REFUSED = 48,
    SLOTS_TRIED = 3,
    /* What it costs to have a workload leave. */
    SLICE_COST = 16,
    STEP_COST = 6,
    NO_ROOM_COST = 48, /* it has to displace another in turn */
    STOP_COST = 64,
    CAP_COST = 40,    /* another has to leave, to make room under a cap */
    STARVED_COST = 8, /* for each slice that its node then lacks the resources for */
    NEVER = 1 << 24,
    WORK_PER_GPU = 45,
    WORK_PER_SLOT = 50,
    WORK_PER_TENANT = 25,
    WORK_PER_SUM = 20,
};

/* What is known of a workload's group from the start. */
typedef struct Tenant {
    Members members;
    bool may_move;
    bool may_stop;
    double ends; /* INFINITY unless it may be waited for */
} Tenant;

Mover mover_new(Draft *draft, Tactics tactics)
{
    const Problem *problem = draft->problem;
    const Cluster *cluster = draft->cluster;
    Tenant *tenants = alloc_array(cluster->workload_count, sizeof *tenants);
    for (int w = 0; w < cluster->workload_count;) {
        const bool runs = problem->movable[w] && !slot_pending(cluster->at[w]);
        Tenant tenant = {cluster_members(cluster, w), runs && problem_may_move(problem, w),
                         runs && problem_may_stop(problem, w), INFINITY};
        if (cluster->workloads[w].has_end && problem_may_end(problem, w))
            tenant.ends = 0;
        for (int m = w; m < tenant.members.end; m++)
            tenant.ends = fmax(tenant.ends, cluster->workloads[m].ends_in);
        while (w < tenant.members.end)
            tenants[w++] = tenant;
    }
    Mover mover = {draft,
                   tactics,
                   {1},
                   tenants,
                   alloc_array(cluster->gpu_count, sizeof(SliceMask)),
                   alloc_array(problem->kinds.count, sizeof(int)),
                   .has_room = alloc_array(problem->kinds.count, sizeof(bool))};
    const Objective *objective = &problem->objective;
    mover.appetite = appetite_of(cluster, objective_index(objective, TERM_GPUS) <
                                                  objective_index(objective, TERM_MOVED) &&
                                              !objective_has(objective, TERM_PENDING));
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!mover_may_leave(&mover, w) && !cluster->workloads[w].retire)
            mover.stuck[cluster->at[w].gpu] |= slices_at(cluster, w, cluster->at[w]);
    }
    return mover;
}

void mover_free(Mover *mover)
{
    free(mover->tenants);
    free(mover->stuck);
    free(mover->room_seen_in);
    free(mover->has_room);
}

bool mover_may_leave(const Mover *mover, int workload)
{
    const Tenant *tenant = &mover->tenants[workload];
    return tenant->may_move || tenant->may_stop || isfinite(tenant->ends) ||
           slot_pending(mover->draft->cluster->at[workload]);
}

static int noise(Mover *mover)
{
    return mover->tactics.noise ? rng_below(&mover->rng, mover->tactics.noise) : 0;
}

static bool has_room(Mover *mover, int workload)
{
    const int kind = mover->draft->problem->kinds.of[workload];
    if (mover->room_seen_in[kind] != mover->searches) {
        mover->room_seen_in[kind] = mover->searches;
        mover->has_room[kind] =
            best_fit_may_have_room(&mover->draft->fit, workload, mover->tactics.last_tier);
    }
    return mover->has_room[kind];
}

/* The search for one group's next slots. */
typedef struct {
    Mover *mover;
    Members members;
    int depth;     /* with 0, only free slots count */
    bool restarts; /* it stops first, so its own slots are free */
    Slot *slots;   /* being tried */
    /* Among free slots. */
    Slot *best;
    int least;
    int compared;
    int refused;
} SlotSearch;

static int cost_of_leaving(const SlotSearch *search, int workload, int slices)
{
    Mover *mover = search->mover;
    const Draft *draft = mover->draft;
    const Tenant *tenant = &mover->tenants[workload];
    if (search->restarts && tenant->members.first == search->members.first)
        return 0;
    if (!search->depth)
        return NEVER;
    const int size = SLICE_COST * slices * (tenant->members.end - tenant->members.first);
    const bool has_step = timeline_last_of(&draft->timeline, workload) != NO_STEP;
    if (has_step && mover->tactics.may_drop)
        return STEP_COST + size / 2 + (has_room(mover, workload) ? 0 : NO_ROOM_COST);
    if (!has_step && tenant->ends <= mover->tactics.horizon)
        return STEP_COST;
    if (!tenant->may_move && !tenant->may_stop)
        return NEVER;
    const bool stops = tenant->may_stop && (mover->tactics.may_stop || !tenant->may_move);
    return STEP_COST + size +
           (has_room(mover, workload) ? 0
            : search->depth > 1       ? NO_ROOM_COST + size
            : stops                   ? STOP_COST
                                      : NEVER);
}

static int cost_of_clearing(const SlotSearch *search, int gpu, Footprint footprint)
{
    const BoardGpu *on = &search->mover->draft->fit.board.gpus[gpu];
    SliceMask in_the_way = on->occupancy.covered & footprint.slices;
    for (MediaUse use = MEDIA_PLAIN; use < MEDIA_NONE; use++) {
        if (on->occupancy.by_media[use] && footprints_clash((Footprint){0, use}, footprint))
            in_the_way |= on->occupancy.by_media[use];
    }
    int cost = 0;
    while (in_the_way && cost < NEVER) {
        const int slice = slice_first(in_the_way);
        const Slot at = search->mover->draft->at[on->owner[slice]];
        const SliceMask own = slices_at(search->mover->draft->cluster, on->owner[slice], at);
        cost += cost_of_leaving(search, on->owner[slice], slice_count(own));
        in_the_way &= (SliceMask)~own;
        work_add(search->mover->draft->work, WORK_PER_TENANT);
    }
    return cost;
}

/* NEVER, or anything from `most` on, if it is no cheaper than that. */
static int cost_of_slot(const SlotSearch *search, const Profile *profile, Slot slot, int most)
{
    Draft *draft = search->mover->draft;
    const Tactics *tactics = &search->mover->tactics;
    const GpuModel *model = cluster_model(draft->cluster, slot.gpu);
    const BoardGpu *on = &draft->fit.board.gpus[slot.gpu];
    const Footprint footprint = {model_mask(model, profile, slot.start), (uint8_t)profile->media};
    const bool fixed = cluster_gpu_is_static(draft->cluster, slot.gpu) && !on->any_layout;
    if (fixed && !layout_has(&on->layout, model, profile, slot.start))
        return NEVER;
    int cost = cost_of_clearing(search, slot.gpu, footprint);
    if (cost >= most)
        return NEVER;
    const SliceMask taken =
        (on->occupancy.covered | draft->fit.gpus[slot.gpu].reserved) & (SliceMask)~footprint.slices;
    cost += noise(search->mover) +
            tactics->waste_cost * wastage_total(model_wastage(model, profile, slot.start)) +
            (fixed ? 0 : best_fit_room_lost(&draft->fit, slot.gpu, taken, footprint.slices) / 2);
    work_add(draft->work, WORK_PER_SLOT);
    if (cost >= most)
        return NEVER;
    const int wave = timeline_free_from(&draft->timeline, slot.gpu, footprint);
    const int most_waves = draft->problem->limits.max_waves;
    return most_waves != NO_LIMIT && wave > most_waves ? NEVER
                                                       : cost + tactics->wave_cost * (wave - 1);
}

/* The slices that the member takes are added, so that it is never negative. */
static int cost_of_starving(const SlotSearch *search, int member, int gpu)
{
    const Mover *mover = search->mover;
    const Board *board = &mover->draft->fit.board;
    if (!mover->appetite.count)
        return 0;
    work_add(mover->draft->work, WORK_PER_SUM * 2.0 * mover->appetite.count);
    const double more = starved_slices(&mover->appetite, board, gpu, member) -
                        starved_slices(&mover->appetite, board, gpu, NO_WORKLOAD);
    return (int)(STARVED_COST *
                 fmax(0, more + cluster_profile(board->cluster, member, gpu)->memory));
}

static int cost_of_gpu(const SlotSearch *search, int member, int gpu)
{
    const Draft *draft = search->mover->draft;
    const Tactics *tactics = &search->mover->tactics;
    const int tier = draft->fit.gpus[gpu].reserved && draft->fit.tiers_by_use
                         ? TIER_GPU_IN_USE
                         : best_fit_tier(&draft->fit, gpu);
    if (tier > tactics->last_tier || gpu_closed(&draft->cluster->gpus[gpu]) ||
        !area_list_has(draft->cluster, cluster_only_on(draft->cluster, member), gpu))
        return NEVER;
    const bool capped = board_admit_caps(&draft->fit.board, member, gpu).kind != REFUSAL_NONE;
    return tier * tactics->tier_cost + cost_of_starving(search, member, gpu) +
           (!capped                             ? 0
            : search->depth || search->restarts ? CAP_COST
                                                : NEVER);
}

/* Lowers *least if this GPU has a cheaper slot for the member, which is then in `slots`. */
static void find_on_gpu(const SlotSearch *search, int member, int gpu, int *least)
{
    const Draft *draft = search->mover->draft;
    const Profile *profile = cluster_profile(draft->cluster, member, gpu);
    const GpuModel *model = cluster_model(draft->cluster, gpu);
    const SliceMask closed =
        draft->fit.gpus[gpu].reserved |
        (search->depth || search->restarts ? search->mover->stuck[gpu]
                                           : draft->fit.board.gpus[gpu].occupancy.covered);
    int cheapest = *least;
    Slot found = SLOT_PENDING;
    work_add(draft->work, WORK_PER_GPU);
    for (int i = 0; profile && i < profile->start_count; i++) {
        const Slot slot = slot_at(gpu, profile->starts[i]);
        if (model_mask(model, profile, slot.start) & closed || slot_equal(slot, draft->at[member]))
            continue;
        const int cost = cost_of_slot(search, profile, slot, cheapest);
        if (cost < cheapest) {
            cheapest = cost;
            found = slot;
        }
    }
    if (!slot_pending(found) && (cheapest += cost_of_gpu(search, member, gpu)) < *least) {
        *least = cheapest;
        search->slots[member - search->members.first] = found;
    }
}

static void flip_reserved(Draft *draft, int workload, Slot slot)
{
    best_fit_reserve(&draft->fit, slot.gpu,
                     draft->fit.gpus[slot.gpu].reserved ^
                         slices_at(draft->cluster, workload, slot));
}

/* Fills `slots`, with the first member on this GPU. Returns their cost, or `most` if it is no less.
 */
static int find_near(const SlotSearch *search, int gpu, int most)
{
    Draft *draft = search->mover->draft;
    const Members members = search->members;
    const Node *node = cluster_node_of(draft->cluster, gpu);
    const bool one_gpu = draft->cluster->workloads[members.first].same_gpu;
    int total = most;
    find_on_gpu(search, members.first, gpu, &total);
    int m = members.first + 1;
    for (; m < members.end && total < most; m++) {
        int least = most - total;
        flip_reserved(draft, m - 1, search->slots[m - 1 - members.first]);
        for (int i = 0; i < (one_gpu ? 1 : node->gpu_count); i++)
            find_on_gpu(search, m, one_gpu ? gpu : node->first_gpu + i, &least);
        total += least;
    }
    while (--m > members.first)
        flip_reserved(draft, m - 1, search->slots[m - 1 - members.first]);
    return total;
}

static bool compare_free(void *context, int gpu)
{
    SlotSearch *search = context;
    const int cost = find_near(search, gpu, NEVER);
    if (cost < search->least) {
        search->least = cost;
        memcpy(search->best, search->slots,
               (size_t)(search->members.end - search->members.first) * sizeof(Slot));
    }
    return cost < NEVER
               ? ++search->compared < FREE_GPUS_COMPARED * (search->mover->appetite.count ? 2 : 1)
               : ++search->refused < MOST_GPUS_REFUSED;
}

static bool send(const SlotSearch *search, const Slot *slots)
{
    Draft *draft = search->mover->draft;
    const int mark = draft->change_count;
    const bool stops = search->restarts && !slot_pending(draft->at[search->members.first]);
    if ((!stops || draft_end(draft, search->members, SLOT_PENDING, 1)) &&
        draft_send(draft, search->members, slots, 1))
        return true;
    draft_rewind(draft, mark);
    return false;
}

static bool take_free(SlotSearch search)
{
    Mover *mover = search.mover;
    Draft *draft = mover->draft;
    const int own_gpu = draft->at[search.members.first].gpu;
    search.depth = 0;
    search.least = NEVER;
    if (search.restarts && own_gpu != NO_GPU)
        compare_free(&search, own_gpu);
    for (int tier = 0;
         tier <= mover->tactics.last_tier && tier * mover->tactics.tier_cost < search.least;
         tier++) {
        const int first =
            mover->tactics.noise ? rng_below(&mover->rng, draft->cluster->gpu_count) : 0;
        search.compared = search.refused = 0;
        best_fit_visit(&draft->fit, search.members.first, tier,
                       (FitVisit){compare_free, &search, first});
    }
    return search.least < NEVER && send(&search, search.best);
}

int mover_pick_holder(Mover *mover, int gpu, SumKey sum)
{
    const Draft *draft = mover->draft;
    const Node *node = cluster_node_of(draft->cluster, gpu);
    int holder = NO_WORKLOAD;
    for (int g = node->first_gpu, seen = 0; g < node->first_gpu + node->gpu_count; g++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(&draft->fit.board, g, instances); i-- > 0;) {
            if (caps_charge_to(draft->cluster, instances[i].workload, instances[i].slot, sum)
                    .amount &&
                mover_may_leave(mover, instances[i].workload) && !rng_below(&mover->rng, ++seen))
                holder = instances[i].workload;
        }
    }
    work_add(draft->work, (double)WORK_PER_GPU * node->gpu_count);
    return holder;
}

/* A move gives nothing back to a quota. So this waits for the job under it that ends first, or else
 * stops the group itself. */
static bool free_quota(const SlotSearch *search, SumKey sum)
{
    Mover *mover = search->mover;
    Draft *draft = mover->draft;
    const Tenant *first = NULL;
    for (int w = 0; mover->tactics.horizon >= 0 && w < draft->cluster->workload_count; w++) {
        const Tenant *tenant = &mover->tenants[w];
        if (tenant->ends <= mover->tactics.horizon && (!first || tenant->ends < first->ends) &&
            timeline_last_of(&draft->timeline, w) == NO_STEP &&
            caps_charge_to(draft->cluster, w, draft->at[w], sum).amount)
            first = tenant;
    }
    work_add(draft->work, mover->tactics.horizon >= 0 ? draft->cluster->workload_count : 0);
    if (first)
        return draft_end(draft, first->members, SLOT_ENDED, 1);
    return mover->tenants[search->members.first].may_stop &&
           draft_end(draft, search->members, SLOT_PENDING, 1);
}

/* Has all that keeps the group from its slots leave. What can only stop is started afterwards. */
static bool clear_and_send(const SlotSearch *search)
{
    Mover *mover = search->mover;
    Draft *draft = mover->draft;
    const Members members = search->members;
    int stopped[MODEL_MAX_SLICES];
    int stopped_count = 0;
    bool clear = !search->restarts || slot_pending(draft->at[members.first]) ||
                 draft_end(draft, members, SLOT_PENDING, 1);
    for (int m = members.first; m < members.end; m++)
        flip_reserved(draft, m, search->slots[m - members.first]);
    for (int turn = 0, m; clear; turn++) {
        const Refusal refusal = draft_admit(draft, members, search->slots, &m);
        if (refusal.kind == REFUSAL_NONE)
            break;
        if (refusal_cap(refusal) == CAP_QUOTA) {
            clear = turn < MODEL_MAX_SLICES && free_quota(search, refusal.sum);
            continue;
        }
        const int blocker =
            refusal.kind == REFUSAL_CAP
                ? mover_pick_holder(mover, search->slots[m - members.first].gpu, refusal.sum)
                : refusal.blocker;
        clear = blocker != NO_WORKLOAD && turn < MODEL_MAX_SLICES;
        if (clear && !relocate_vacate(mover, blocker, search->depth - 1)) {
            const Tenant *tenant = &mover->tenants[blocker];
            clear = tenant->may_stop && (mover->tactics.may_stop || !tenant->may_move) &&
                    draft_end(draft, tenant->members, SLOT_PENDING, 1);
            stopped[stopped_count++] = blocker;
        }
    }
    for (int m = members.first; m < members.end; m++)
        flip_reserved(draft, m, search->slots[m - members.first]);
    clear = clear && draft_send(draft, members, search->slots, 1);
    for (int i = 0; clear && i < stopped_count; i++)
        clear =
            !draft_is_stopped(draft, stopped[i]) || relocate(mover, stopped[i], search->depth - 1);
    return clear;
}

/* Tries the GPUs whose slots look cheapest to clear. */
static bool displace(const SlotSearch *search)
{
    Mover *mover = search->mover;
    Draft *draft = mover->draft;
    const int gpus = draft->cluster->gpu_count;
    const int first = rng_below(&mover->rng, gpus);
    struct {
        int gpu;
        int cost;
    } cheapest[SLOTS_TRIED + 1];
    int count = 0;
    mover->searches++;
    for (int i = 0; i < min_int(gpus, mover->tactics.breadth); i++) {
        const int gpu =
            gpus > mover->tactics.breadth ? rng_below(&mover->rng, gpus) : (first + i) % gpus;
        const int most = count == SLOTS_TRIED ? cheapest[count - 1].cost : NEVER;
        const int cost = find_near(search, gpu, most);
        int at = count;
        for (; at && cost < cheapest[at - 1].cost; at--)
            cheapest[at] = cheapest[at - 1];
        cheapest[at].gpu = gpu;
        cheapest[at].cost = cost;
        count = min_int(SLOTS_TRIED, count + (cost < most));
    }
    for (int i = 0; i < count; i++) {
        const int mark = draft->change_count;
        mover->searches++;
        if (find_near(search, cheapest[i].gpu, NEVER) < NEVER && clear_and_send(search))
            return true;
        draft_rewind(draft, mark);
    }
    return false;
}

bool relocate(Mover *mover, int workload, int depth)
{
    enum { FEW_MEMBERS = 4 };
    const Tenant *tenant = &mover->tenants[workload];
    const int count = tenant->members.end - tenant->members.first;
    const bool runs = !slot_pending(mover->draft->at[workload]);
    Slot few[2 * FEW_MEMBERS];
    AUTO_FREE Slot *many =
        count > FEW_MEMBERS ? alloc_array(2 * (size_t)count, sizeof *many) : NULL;
    Slot *slots = many ? many : few;
    const SlotSearch search = {mover, tenant->members,      depth, runs && !tenant->may_move,
                               slots, .best = slots + count};
    return (runs ? (tenant->may_move || tenant->may_stop) &&
                       !mover->draft->fit.board.gpus[mover->draft->at[workload].gpu].any_layout
                 : mover->draft->problem->movable[workload]) &&
           (take_free(search) || (depth > 0 && displace(&search)));
}

static bool is_of_group(const Step *step, Members members)
{
    return step->workload >= members.first && step->workload < members.end;
}

static void flip_dropped(Draft *draft, int first, int end, Members except)
{
    for (const DraftChange *change = &draft->changes[first]; change < &draft->changes[end];
         change++) {
        for (int s = change->first; s < change->first + change->count; s++) {
            const Step *step = draft_step(draft, s);
            if (!slot_pending(step->to) && !is_of_group(step, except))
                flip_reserved(draft, step->workload, step->to);
        }
    }
}

bool relocate_again(Mover *mover, int step, int depth)
{
    Draft *draft = mover->draft;
    const int workload = draft_step(draft, step)->workload;
    const Members members = mover->tenants[workload].members;
    const int mark = draft->change_count;
    draft_drop(draft, step);
    const int end = draft->change_count;
    flip_dropped(draft, mark, end, members);
    const bool relocated = relocate(mover, workload, depth);
    flip_dropped(draft, mark, end, members);
    /* They were dropped last first. */
    for (int c = end; relocated && c-- > mark;) {
        if (!is_of_group(draft_step(draft, draft->changes[c].first), members))
            draft_restore(draft, c);
    }
    if (!relocated)
        draft_rewind(draft, mark);
    return relocated;
}

static void count_dependent(void *count, int step)
{
    (void)step;
    ++*(int *)count;
}

bool relocate_vacate(Mover *mover, int workload, int depth)
{
    Draft *draft = mover->draft;
    const Tenant *tenant = &mover->tenants[workload];
    const int last = timeline_last_of(&draft->timeline, workload);
    if (last == NO_STEP && tenant->ends <= mover->tactics.horizon &&
        draft_end(draft, tenant->members, SLOT_ENDED, 1))
        return true;
    if (last == NO_STEP || !mover->tactics.may_drop)
        return relocate(mover, workload, depth);
    /* Its old slot is as likely as not the better place, unless other steps need that. */
    int dependents = 0;
    timeline_each_dependent(&draft->timeline, last, count_dependent, &dependents);
    const int way = rng_below(&mover->rng, 8);
    const bool relocated = dependents ? way && ((way > 2 && relocate_again(mover, last, depth)) ||
                                                relocate(mover, workload, depth))
                                      : way > 3 && !slot_pending(draft->cluster->at[workload]) &&
                                            relocate_again(mover, last, depth);
    if (!relocated)
        draft_drop(draft, last);
    return true;
}

static int largest_on(const Mover *mover, int first_gpu, int gpu_count)
{
    const Draft *draft = mover->draft;
    int largest = NO_WORKLOAD;
    for (int gpu = first_gpu, most = 0; gpu < first_gpu + gpu_count; gpu++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(&draft->fit.board, gpu, instances); i-- > 0;) {
            const int w = instances[i].workload;
            const Members members = mover->tenants[w].members;
            const int size =
                mover_may_leave(mover, w)
                    ? cluster_profile_at(draft->cluster, w, instances[i].slot)->memory *
                          (members.end - members.first)
                    : INT_MAX;
            largest = size > most ? w : largest;
            most = max_int(most, size);
        }
    }
    work_add(draft->work, (double)WORK_PER_GPU * gpu_count);
    return largest;
}

bool relocate_all(Mover *mover, int first_gpu, int gpu_count, int depth)
{
    Draft *draft = mover->draft;
    const int mark = draft->change_count;
    for (int gpu = first_gpu; gpu < first_gpu + gpu_count; gpu++)
        best_fit_reserve(&draft->fit, gpu, (SliceMask)~0U);
    /* A dropped step can bring another workload back. */
    int turns = 2 * MODEL_MAX_SLICES * gpu_count;
    int w;
    while ((w = largest_on(mover, first_gpu, gpu_count)) != NO_WORKLOAD && turns-- > 0 &&
           relocate_vacate(mover, w, depth))
        continue;
    for (int gpu = first_gpu; gpu < first_gpu + gpu_count; gpu++)
        best_fit_reserve(&draft->fit, gpu, 0);
    if (w != NO_WORKLOAD)
        draft_rewind(draft, mark);
    return w == NO_WORKLOAD;
}

void relocate_stopped(Mover *mover)
{
    Draft *draft = mover->draft;
    for (int w = 0; draft->running.stopped; w = (w + 1) % draft->cluster->workload_count) {
        if (draft_is_stopped(draft, w) && !relocate(mover, w, 0))
            draft_drop(draft, timeline_last_of(&draft->timeline, w));
    }
}
