#include "core/model/board.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/area.h"

Board board_new(const Cluster *cluster, const Slot *at)
{
    Board board = {cluster, .gpus = alloc_resize(NULL, cluster->gpu_count, sizeof(BoardGpu))};
    for (int g = 0; g < cluster->gpu_count; g++) {
        memset(&board.gpus[g], 0, offsetof(BoardGpu, layout));
        board.gpus[g].layout = cluster->gpus[g].layout;
    }
    for (int w = 0; at && w < cluster->workload_count; w++) {
        board_prefetch(&board, at[prefetch_index(w, cluster->workload_count)]);
        if (!slot_pending(at[w]))
            board_add(&board, w, at[w]);
    }
    return board;
}

Board board_copy(const Board *board)
{
    const Cluster *cluster = board->cluster;
    return (Board){cluster, alloc_copy(board->gpus, cluster->gpu_count, sizeof(BoardGpu)),
                   replica_counts_copy(&board->replicas)};
}

void board_free(Board *board)
{
    free(board->gpus);
    board->gpus = NULL;
    replica_counts_free(&board->replicas);
}

Refusal board_check(const Board *board, int workload, Slot slot)
{
    const Cluster *cluster = board->cluster;
    const Gpu *gpu = &cluster->gpus[slot.gpu];
    if (gpu->whole)
        return (Refusal){REFUSAL_WHOLE, NO_WORKLOAD};
    const Profile *profile = slot.mark == MARK_OLD_SIZE
                                 ? cluster_profile_at(cluster, workload, slot)
                                 : cluster_profile(cluster, workload, slot.gpu);
    if (!profile) {
        const ModelSet allowed = cluster_need(cluster, workload)->models;
        const bool barred = allowed && !(allowed >> gpu->model & 1);
        return (Refusal){barred ? REFUSAL_MODEL : REFUSAL_NO_PROFILE, NO_WORKLOAD};
    }
    const BoardGpu *on = &board->gpus[slot.gpu];
    SliceMask in_the_way;
    const RefusalKind kind = rules_check(cluster_model(cluster, slot.gpu), &on->occupancy, profile,
                                         slot.start, &in_the_way);
    return (Refusal){kind, in_the_way ? on->owner[slice_first(in_the_way)] : NO_WORKLOAD};
}

static Refusal refusal_of(RefusalKind kind)
{
    return (Refusal){kind, NO_WORKLOAD};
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
    if (cluster_gpu_is_static(cluster, slot.gpu) &&
        !layout_has(&board->gpus[slot.gpu].layout, model,
                    cluster_profile_at(cluster, workload, slot), slot.start))
        return refusal_of(REFUSAL_NO_IDLE);
    return refusal_of(area_list_has(cluster, cluster_only_on(cluster, workload), slot.gpu)
                          ? REFUSAL_NONE
                          : REFUSAL_ONLY_ON);
}

/* The other replicas of the workload's service on a GPU, and one of their workloads. 0 if its own
 * group has begun to arrive there, since it then adds none. */
static int others_on_gpu(const Board *board, int workload, int gpu, int *other)
{
    const Cluster *cluster = board->cluster;
    const BoardGpu *on = &board->gpus[gpu];
    int seen[MODEL_MAX_SLICES];
    int count = 0;
    for (SliceMask rest = on->first_slices; rest; rest &= (SliceMask)(rest - 1)) {
        const int owner = on->owner[slice_first(rest)];
        if (cluster->workloads[owner].service != cluster->workloads[workload].service)
            continue;
        const bool arriving = on->arriving >> slice_first(rest) & 1;
        const int group = cluster->workloads[owner].group;
        if (arriving && group != NO_LABEL && group == cluster->workloads[workload].group)
            return 0;
        seen[count] = group == NO_LABEL ? -1 - slice_first(rest) : 2 * group + arriving;
        int first = 0;
        while (seen[first] != seen[count])
            first++;
        count += first == count;
        *other = owner;
    }
    return count;
}

bool board_limit_reached(const Board *board, int workload, int gpu, Level *level, int *other)
{
    const Cluster *cluster = board->cluster;
    const int service = cluster->workloads[workload].service;
    for (*level = 0; service != NO_SERVICE && *level < LEVEL_COUNT; ++*level) {
        const int limit = cluster_limit(cluster, workload, *level, gpu);
        if (limit == NO_LIMIT || (*level != LEVEL_GPU && !cluster_leads(cluster, workload)) ||
            (*level == LEVEL_ZONE &&
             replica_counts_in_zone(&board->replicas, cluster, workload, gpu)))
            continue;
        int found = NO_WORKLOAD;
        const int others = *level == LEVEL_GPU ? others_on_gpu(board, workload, gpu, &found)
                                               : replica_counts_get(&board->replicas, cluster,
                                                                    service, *level, gpu);
        if (other)
            *other = found;
        if (others >= limit)
            return true;
    }
    return false;
}

Refusal board_admit(const Board *board, int workload, Slot slot)
{
    const Refusal refusal = board_admit_slot(board, workload, slot);
    Level level;
    int other;
    if (refusal.kind == REFUSAL_NONE &&
        board_limit_reached(board, workload, slot.gpu, &level, &other))
        return (Refusal){(RefusalKind)(REFUSAL_PER_GPU + level), other};
    return refusal;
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
                             m};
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
    replica_counts_change(&board->replicas, board->cluster, workload, slot.gpu, 1);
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
    replica_counts_change(&board->replicas, board->cluster, workload, slot.gpu, -1);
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
