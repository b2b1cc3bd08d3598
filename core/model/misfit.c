#include "core/model/misfit.h"

#include "core/model/area.h"
#include "core/model/scheduler_message.h"

static MisfitKind kind_of_cap(Refusal refusal, SumKey *sum)
{
    *sum = refusal.sum;
    return (MisfitKind)(MISFIT_PER_GPU + refusal_cap(refusal));
}

static MisfitKind misfit_on(const Board *board, int workload, int gpu, SumKey *sum)
{
    const Cluster *cluster = board->cluster;
    const Profile *profile = cluster_profile(cluster, workload, gpu);
    if (!profile)
        return MISFIT_NO_PROFILE;
    if (!area_list_has(cluster, cluster_only_on(cluster, workload), gpu))
        return MISFIT_ONLY_ON;
    if (gpu_closed(&cluster->gpus[gpu]))
        return MISFIT_CLOSED;
    const GpuModel *model = cluster_model(cluster, gpu);
    const Occupancy *occupancy = &board->gpus[gpu].occupancy;
    const SliceMask free_compute = model->compute_mask & (SliceMask)~occupancy->covered;
    if (slice_count(occupancy->covered) + profile->memory > model->memory ||
        slice_count(free_compute) < profile->compute)
        return MISFIT_NO_ROOM;
    MisfitKind kind = cluster_gpu_is_static(cluster, gpu) ? MISFIT_NO_IDLE : MISFIT_NO_START;
    for (int i = 0; i < profile->start_count; i++) {
        const Refusal refusal = board_admit(board, workload, slot_at(gpu, profile->starts[i]));
        if (refusal.kind == REFUSAL_NONE)
            return MISFIT_NONE;
        if (refusal.kind == REFUSAL_CAP)
            return kind_of_cap(refusal, sum);
        if ((refusal.kind == REFUSAL_MEDIA_LIMIT || refusal.kind == REFUSAL_MEDIA_ALL) &&
            kind != MISFIT_NO_IDLE)
            kind = MISFIT_MEDIA;
    }
    return kind;
}

/* For a member that would fit alone. `scratch` is a copy of the board. */
static MisfitKind group_misfit_on(Board *scratch, Members members, int gpu, SumKey *sum)
{
    AUTO_FREE Slot *slots = alloc_array(members.end - members.first, sizeof *slots);
    int refused;
    for (int m = members.first; m < members.end; m++)
        slots[m - members.first] = SLOT_PENDING;
    const Refusal refusal = board_fit_group(scratch, members, gpu, slots, &refused);
    if (refusal.kind == REFUSAL_CAP)
        return kind_of_cap(refusal, sum);
    return refusal.kind == REFUSAL_NONE ? MISFIT_NONE : MISFIT_GROUP;
}

static MisfitKind own_misfit(const Cluster *cluster, int workload)
{
    const Members members = cluster_members(cluster, workload);
    MisfitKind kind = MISFIT_NONE;
    for (int m = members.first; m < members.end; m++) {
        const Workload *own = &cluster->workloads[m];
        if (own->pinned)
            return MISFIT_PINNED;
        if (own->job && !own->restartable && !slot_pending(cluster->at[m]))
            kind = MISFIT_JOB;
    }
    return kind;
}

static bool is_nearer(Misfit a, Misfit b)
{
    return a.kind != b.kind ? a.kind > b.kind
                            : a.kind == MISFIT_RESOURCE && sum_owner(a.sum) == sum_owner(b.sum) &&
                                  a.room > b.room;
}

/* The sum may be that of another member. */
static Quantity room_in(const Board *board, Members members, int gpu, SumKey sum)
{
    Charge charge = {0};
    for (int m = members.first; m < members.end && !charge.amount; m++)
        charge = caps_charge_to(board->cluster, m, slot_at(gpu, 0), sum);
    return charge.amount ? board_room(board, &charge) : 0;
}

Misfit misfit_on_node(const Board *board, int workload, int node, Board *scratch)
{
    const Members members = cluster_members(board->cluster, workload);
    const Node *own = &board->cluster->nodes[node];
    const bool grouped = members.end - members.first > 1;
    if (grouped && !scratch->gpus)
        *scratch = board_copy(board);
    Misfit nearest = {MISFIT_NO_PROFILE, .gpu = NO_GPU};
    for (int g = own->first_gpu; g < own->first_gpu + own->gpu_count && nearest.kind != MISFIT_NONE;
         g++) {
        SumKey sum = 0;
        MisfitKind kind = misfit_on(board, workload, g, &sum);
        if (kind == MISFIT_NONE && grouped)
            kind = group_misfit_on(scratch, members, g, &sum);
        if (kind > nearest.kind)
            nearest = (Misfit){kind, g, sum, sum ? room_in(board, members, g, sum) : 0};
    }
    return nearest;
}

static Misfit find_misfit(const Board *board, int workload, Board *scratch)
{
    const Cluster *cluster = board->cluster;
    const MisfitKind own = own_misfit(cluster, workload);
    if (own != MISFIT_NONE)
        return (Misfit){own, .gpu = NO_GPU};
    Misfit nearest = {MISFIT_NO_PROFILE, .gpu = NO_GPU};
    for (int n = 0; n < cluster->node_count && nearest.kind != MISFIT_NONE; n++) {
        const Misfit here = misfit_on_node(board, workload, n, scratch);
        nearest = is_nearer(here, nearest) ? here : nearest;
    }
    if (nearest.kind == MISFIT_NONE && scheduler_unmodelled_cause(cluster, workload).length)
        nearest.kind = MISFIT_UNMODELLED;
    return nearest;
}

Misfit misfit_find(const Board *board, int workload)
{
    AUTO(board_free) Board scratch = {0};
    return find_misfit(board, workload, &scratch);
}

/* The first workload that was asked about and is like this one. With `by_service`, in its service,
 * its requests and what the scheduler says.
 */
static int first_alike(KeyMap *asked, const Cluster *cluster, int workload, bool by_service)
{
    const int from = cluster->at[workload].gpu;
    const Workload *own = &cluster->workloads[workload];
    struct {
        int values[5];
        Demands demands;
    } key = {.values = {own->need, cluster_only_on(cluster, workload), NO_SERVICE - 1}};
    if (by_service) {
        key.values[2] = own->service;
        key.values[3] = from == NO_GPU ? NO_DOMAIN - 1 : cluster_domain(cluster, LEVEL_ZONE, from);
        key.values[4] = own->reason;
        key.demands = cluster_demands(cluster, workload);
    }
    return keymap_intern(asked, &key, sizeof key, workload);
}

Misfit *misfit_find_all(const Board *board, const Slot *at)
{
    const Cluster *cluster = board->cluster;
    Misfit *misfits = alloc_array(cluster->workload_count, sizeof *misfits);
    AUTO(keymap_free) KeyMap asked = {0};
    AUTO(board_free) Board scratch = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        misfits[w] = (Misfit){MISFIT_NONE, .gpu = NO_GPU};
        if (slot_pending(at[w]) ? slot_gone(at[w]) : !cluster->gpus[at[w].gpu].drained)
            continue;
        int first =
            own_misfit(cluster, w) == MISFIT_NONE ? first_alike(&asked, cluster, w, false) : w;
        /* Only where a slot is free do its service and its group come into it. */
        if (first != w && misfits[first].kind >= MISFIT_GROUP)
            first =
                cluster->workloads[w].group == NO_LABEL ? first_alike(&asked, cluster, w, true) : w;
        misfits[w] = first == w ? find_misfit(board, w, &scratch) : misfits[first];
    }
    return misfits;
}

const char *misfit_name(MisfitKind kind)
{
    static const char *const names[] = {
        [MISFIT_NO_PROFILE] = "no_such_profile",
        [MISFIT_CLOSED] = "gpus_closed",
        [MISFIT_NO_ROOM] = "no_room",
        [MISFIT_NO_START] = "no_legal_start",
        [MISFIT_MEDIA] = "media_limit",
        [MISFIT_ONLY_ON] = "only_on",
        [MISFIT_NO_IDLE] = "no_idle_instance",
        [MISFIT_GROUP] = "group",
        [MISFIT_PER_GPU] = "max_per_gpu",
        [MISFIT_PER_NODE] = "max_per_node",
        [MISFIT_PER_ZONE] = "max_per_zone",
        [MISFIT_RESOURCE] = "resources",
        [MISFIT_QUOTA] = "quota",
        [MISFIT_JOB] = "job",
        [MISFIT_NONE] = "fits",
        [MISFIT_UNMODELLED] = "not_modelled",
        [MISFIT_PINNED] = "pinned",
    };
    return names[kind];
}
