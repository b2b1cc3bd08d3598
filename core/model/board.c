#include "core/model/board.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/area.h"

static void add_to_sum(Board *board, const Charge *charge, int sign)
{
    long long *sum = counters_at(&board->sums, charge_key(charge));
    *sum = quantity_sum(*sum, sign * charge->amount);
}

static void add_paid_quotas(Board *board)
{
    const Cluster *cluster = board->cluster;
    Charge charges[MAX_CHARGES];
    for (int w = 0; cluster->quota_count && w < cluster->workload_count; w++) {
        const bool paid = cluster->workloads[w].quota_paid && !slot_gone(cluster->at[w]);
        for (int i = paid ? caps_quota_charges(cluster, w, SLOT_PENDING, charges) : 0; i-- > 0;)
            add_to_sum(board, &charges[i], 1);
    }
}

Board board_new(const Cluster *cluster, const Slot *at)
{
    Board board = {cluster, .gpus = alloc_resize(NULL, cluster->gpu_count, sizeof(BoardGpu))};
    for (int g = 0; g < cluster->gpu_count; g++) {
        memset(&board.gpus[g], 0, offsetof(BoardGpu, owner));
        board.gpus[g].layout = cluster->gpus[g].layout;
    }
    for (int w = 0; at && w < cluster->workload_count; w++) {
        if (!slot_pending(at[w]))
            board_add(&board, w, at[w]);
    }
    add_paid_quotas(&board);
    return board;
}

Board board_copy(const Board *board)
{
    const Cluster *cluster = board->cluster;
    return (Board){cluster, alloc_copy(board->gpus, cluster->gpu_count, sizeof(BoardGpu)),
                   counters_copy(&board->sums)};
}

void board_free(Board *board)
{
    free(board->gpus);
    board->gpus = NULL;
    counters_free(&board->sums);
}

Refusal board_check(const Board *board, int workload, Slot slot)
{
    const Cluster *cluster = board->cluster;
    const Gpu *gpu = &cluster->gpus[slot.gpu];
    if (gpu->whole)
        return refusal_of(REFUSAL_WHOLE);
    const Profile *profile = slot.mark == MARK_OLD_SIZE
                                 ? cluster_profile_at(cluster, workload, slot)
                                 : cluster_profile(cluster, workload, slot.gpu);
    if (!profile) {
        const ModelSet allowed = need_cards(cluster_need(cluster, workload));
        const bool barred = allowed && !(allowed >> cluster->registry->card_of[gpu->model] & 1);
        return refusal_of(barred ? REFUSAL_MODEL : REFUSAL_NO_PROFILE);
    }
    const BoardGpu *on = &board->gpus[slot.gpu];
    SliceMask in_the_way;
    const RefusalKind kind = rules_check(cluster_model(cluster, slot.gpu), &on->occupancy, profile,
                                         slot.start, &in_the_way);
    return (Refusal){kind,
                     .blocker = in_the_way ? on->owner[slice_first(in_the_way)] : NO_WORKLOAD};
}

Refusal board_admit_slot(const Board *board, int workload, Slot slot)
{
    const Cluster *cluster = board->cluster;
    const Gpu *gpu = &cluster->gpus[slot.gpu];
    if (cluster->workloads[workload].pinned)
        return refusal_of(REFUSAL_PINNED);
    if (gpu->drained || gpu->cordoned)
        return refusal_of(gpu->drained ? REFUSAL_DRAINED : REFUSAL_CORDONED);
    const Refusal refusal = board_check(board, workload, slot);
    if (refusal.kind != REFUSAL_NONE)
        return refusal;
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    if (cluster_gpu_is_static(cluster, slot.gpu) && !board->gpus[slot.gpu].any_layout &&
        !layout_has(&board->gpus[slot.gpu].layout, model,
                    cluster_profile_at(cluster, workload, slot), slot.start))
        return refusal_of(REFUSAL_NO_IDLE);
    return refusal_of(area_list_has(cluster, cluster_only_on(cluster, workload), slot.gpu)
                          ? REFUSAL_NONE
                          : REFUSAL_ONLY_ON);
}

/* A GPU's sums are counted from its instances. Those of a group count once, or twice while the
 * group has both old and arriving ones there. Gives one of them in *holder, unless there are none.
 */
static int replicas_on_gpu(const Board *board, int service, int gpu, int *holder)
{
    const BoardGpu *on = &board->gpus[gpu];
    int seen[MODEL_MAX_SLICES];
    int count = 0;
    for (SliceMask rest = on->first_slices; rest; rest &= (SliceMask)(rest - 1)) {
        const int slice = slice_first(rest);
        const Workload *own = &board->cluster->workloads[on->owner[slice]];
        if (own->service != service)
            continue;
        seen[count] =
            own->group == NO_LABEL ? -1 - slice : 2 * own->group + (on->arriving >> slice & 1);
        int first = 0;
        while (seen[first] != seen[count])
            first++;
        count += first == count;
        *holder = on->owner[slice];
    }
    return count;
}

static bool group_is_arriving(const Board *board, int workload, int gpu)
{
    const Workload *workloads = board->cluster->workloads;
    bool arriving = false;
    for (SliceMask rest = board->gpus[gpu].arriving; rest; rest &= (SliceMask)(rest - 1))
        arriving |=
            workloads[board->gpus[gpu].owner[slice_first(rest)]].group == workloads[workload].group;
    return arriving && workloads[workload].group != NO_LABEL;
}

/* Counts one workload's instances in a domain, for a cap under which a move counts once. */
static uint64_t copies_key(Charge charge, int workload)
{
    charge.owner = workload;
    return charge_key(&charge) | (uint64_t)1 << 63;
}

static long long cap_sum(const Board *board, const Charge *charge, int *holder)
{
    return cap_info(charge->cap)->level == LEVEL_GPU
               ? replicas_on_gpu(board, charge->owner, charge->domain, holder)
               : counters_get(&board->sums, charge_key(charge));
}

long long board_cap_sum(const Board *board, const Charge *charge)
{
    int holder;
    return cap_sum(board, charge, &holder);
}

long long board_room(const Board *board, const Charge *charge)
{
    const long long sum = board_cap_sum(board, charge);
    return sum < charge->limit ? charge->limit - sum : 0;
}

static bool has_paid(const Board *board, const Charge *charge, int workload)
{
    const CapInfo *info = cap_info(charge->cap);
    return info->level == LEVEL_GPU ? group_is_arriving(board, workload, charge->domain)
                                    : !info->move_counts_twice &&
                                          counters_get(&board->sums, copies_key(*charge, workload));
}

/* An instance comes, with a sign of 1, or goes, with -1. */
static void change_sums(Board *board, int workload, Slot slot, int sign)
{
    Charge charges[MAX_CHARGES];
    for (int i = caps_charges(board->cluster, workload, slot, charges); i-- > 0;) {
        const CapInfo *info = cap_info(charges[i].cap);
        if (info->level != LEVEL_GPU &&
            (info->move_counts_twice ||
             (*counters_at(&board->sums, copies_key(charges[i], workload)) += sign) == (sign > 0)))
            add_to_sum(board, &charges[i], sign);
    }
}

Refusal board_admit_caps(const Board *board, int workload, int gpu)
{
    Charge charges[MAX_CHARGES];
    const int count = caps_charges(board->cluster, workload, slot_at(gpu, 0), charges);
    for (const Charge *charge = charges; charge < charges + count; charge++) {
        int holder = NO_WORKLOAD;
        if (cap_sum(board, charge, &holder) + charge->amount > charge->limit &&
            !has_paid(board, charge, workload))
            return (Refusal){REFUSAL_CAP, holder, charge_key(charge)};
    }
    return refusal_of(REFUSAL_NONE);
}

Refusal board_admit(const Board *board, int workload, Slot slot)
{
    const Refusal refusal = board_admit_slot(board, workload, slot);
    return refusal.kind == REFUSAL_NONE ? board_admit_caps(board, workload, slot.gpu) : refusal;
}

Refusal board_may_move(const Cluster *cluster, int workload)
{
    const Members members = cluster_members(cluster, workload);
    for (int m = members.first; m < members.end; m++) {
        const Workload *member = &cluster->workloads[m];
        if (member->pinned || member->retire || (member->job && !slot_pending(cluster->at[m])))
            return (Refusal){member->pinned ? REFUSAL_PINNED
                             : member->job  ? REFUSAL_JOB
                                            : REFUSAL_RETIRED,
                             .blocker = m};
    }
    return refusal_of(REFUSAL_NONE);
}

typedef struct {
    Board *board;
    Members members;
    int first_gpu;
    int end_gpu;
    Slot *slots;
    int tries_left;
    /* The refusal that got furthest. */
    Refusal refusal;
    int refused;
    Slot refused_slot;
} GroupFit;

static bool fit_members(GroupFit *fit, int member);

static bool try_member(GroupFit *fit, int member, Slot slot)
{
    const bool inside = slot.gpu >= fit->first_gpu && slot.gpu < fit->end_gpu;
    const Refusal refusal =
        inside ? board_admit(fit->board, member, slot) : refusal_of(REFUSAL_GROUP);
    if (refusal.kind != REFUSAL_NONE) {
        if (member > fit->refused || (member == fit->refused && refusal.kind > fit->refusal.kind)) {
            fit->refusal = refusal;
            fit->refused = member;
            fit->refused_slot = slot;
        }
        return false;
    }
    board_add(fit->board, member, slot);
    board_mark_arriving(fit->board, slot, true);
    const bool fits = fit->tries_left-- > 0 && fit_members(fit, member + 1);
    board_remove(fit->board, member, slot);
    if (fits)
        fit->slots[member - fit->members.first] = slot;
    return fits;
}

static bool fit_members(GroupFit *fit, int member)
{
    if (member == fit->members.end)
        return true;
    if (!slot_pending(fit->slots[member - fit->members.first]))
        return try_member(fit, member, fit->slots[member - fit->members.first]);
    for (int gpu = fit->first_gpu; gpu < fit->end_gpu; gpu++) {
        const Profile *profile = cluster_profile(fit->board->cluster, member, gpu);
        for (int i = 0; i < (profile ? profile->start_count : 1); i++) {
            if (try_member(fit, member, slot_at(gpu, profile ? profile->starts[i] : 0)))
                return true;
        }
    }
    return false;
}

Refusal board_fit_group(Board *board, Members members, int gpu, Slot *slots, int *refused)
{
    /* A group that fits at all nearly always fits at the first tries. */
    enum { TRIES_PER_MEMBER = 100 };
    const Node *node = cluster_node_of(board->cluster, gpu);
    const bool one_gpu = board->cluster->workloads[members.first].same_gpu;
    GroupFit fit = {board,
                    members,
                    one_gpu ? gpu : node->first_gpu,
                    one_gpu ? gpu + 1 : node->first_gpu + node->gpu_count,
                    slots,
                    TRIES_PER_MEMBER * (members.end - members.first),
                    refusal_of(REFUSAL_GROUP),
                    members.first - 1,
                    slot_at(gpu, 0)};
    if (fit_members(&fit, members.first))
        return refusal_of(REFUSAL_NONE);
    *refused = max_int(members.first, fit.refused);
    slots[*refused - members.first] = fit.refused_slot;
    return fit.refusal;
}

int board_first_start(const Board *board, int workload, int gpu)
{
    const Profile *profile = cluster_profile(board->cluster, workload, gpu);
    for (int i = 0; profile && i < profile->start_count; i++) {
        if (board_admit(board, workload, slot_at(gpu, profile->starts[i])).kind == REFUSAL_NONE)
            return profile->starts[i];
    }
    return -1;
}

void board_add(Board *board, int workload, Slot slot)
{
    const GpuModel *model = cluster_model(board->cluster, slot.gpu);
    const Profile *profile = cluster_profile_at(board->cluster, workload, slot);
    const int first = model_slice(model, slot.start);
    BoardGpu *on = &board->gpus[slot.gpu];
    occupancy_add(&on->occupancy, model, profile, slot.start);
    on->first_slices |= (SliceMask)(1U << first);
    for (int i = 0; i < profile->memory; i++)
        on->owner[first + i] = workload;
    if (slot.mark == MARK_OLD_SIZE)
        on->old_size |= (SliceMask)(1U << first);
    change_sums(board, workload, slot, 1);
}

void board_remove(Board *board, int workload, Slot slot)
{
    const SliceMask mask =
        model_mask(cluster_model(board->cluster, slot.gpu),
                   cluster_profile_at(board->cluster, workload, slot), slot.start);
    occupancy_clear(&board->gpus[slot.gpu].occupancy, mask);
    board->gpus[slot.gpu].first_slices &= (SliceMask)~mask;
    board->gpus[slot.gpu].old_size &= (SliceMask)~mask;
    board->gpus[slot.gpu].arriving &= (SliceMask)~mask;
    change_sums(board, workload, slot, -1);
}

void board_mark_arriving(Board *board, Slot slot, bool arriving)
{
    const unsigned first = 1U << model_slice(cluster_model(board->cluster, slot.gpu), slot.start);
    SliceMask *marks = &board->gpus[slot.gpu].arriving;
    *marks = (SliceMask)(arriving ? *marks | first : *marks & ~first);
}

int board_instances(const Board *board, int gpu, Instance instances[MODEL_MAX_SLICES])
{
    const BoardGpu *on = &board->gpus[gpu];
    const int unit = cluster_model(board->cluster, gpu)->unit;
    int count = 0;
    for (SliceMask rest = on->first_slices; rest; rest &= (SliceMask)(rest - 1)) {
        const int slice = slice_first(rest);
        instances[count] = (Instance){on->owner[slice], slot_at(gpu, slice * unit)};
        instances[count++].slot.mark = on->old_size >> slice & 1 ? MARK_OLD_SIZE : MARK_NONE;
    }
    return count;
}

int board_idle(const Board *board, int gpu, IdleInstance instances[MODEL_MAX_SLICES])
{
    const BoardGpu *on = &board->gpus[gpu];
    const GpuModel *model = cluster_model(board->cluster, gpu);
    int count = 0;
    for (int slice = 0; slice < model->memory; slice++) {
        if (!on->layout.profile_at[slice])
            continue;
        const IdleInstance idle = {&model->profiles[on->layout.profile_at[slice] - 1],
                                   slot_at(gpu, slice * model->unit)};
        if (!(model_mask(model, idle.profile, idle.slot.start) & on->occupancy.covered))
            instances[count++] = idle;
    }
    return count;
}
