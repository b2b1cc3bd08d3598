#include "core/model/headroom.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/model/area.h"

static int count_idle(const Board *board, int gpu, const Profile *profile)
{
    IdleInstance idle[MODEL_MAX_SLICES];
    int count = 0;
    for (int i = board_idle(board, gpu, idle); i-- > 0;)
        count += idle[i].profile == profile;
    return count;
}

static int count_room(const Board *board, Headroom **entries)
{
    const Cluster *cluster = board->cluster;
    int entry_of[REGISTRY_MAX_MODELS][MODEL_MAX_PROFILES] = {{0}};
    Headroom *list = alloc_array((size_t)REGISTRY_MAX_MODELS * MODEL_MAX_PROFILES, sizeof *list);
    KeyMap names = {0};
    ModelSet listed = 0;
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const int m = cluster->gpus[g].model;
        const GpuModel *model = cluster_model(cluster, g);
        for (int p = 0; p < model->profile_count; p++) {
            const Profile *profile = &model->profiles[p];
            if (!(listed >> m & 1)) {
                entry_of[m][p] = keymap_intern_name(&names, profile->name, count);
                if (entry_of[m][p] == count)
                    list[count++].profile = profile->name;
            }
            const Occupancy *occupancy = &board->gpus[g].occupancy;
            const bool roomy = slice_count(occupancy->covered) + profile->memory <= model->memory;
            if (roomy && !gpu_closed(&cluster->gpus[g]))
                list[entry_of[m][p]].count += cluster_gpu_is_static(cluster, g)
                                                  ? count_idle(board, g, profile)
                                                  : rules_room_for(model, occupancy, profile);
        }
        listed |= (ModelSet)1 << m;
    }
    keymap_free(&names);
    *entries = list;
    return count;
}

/* By workload: the memory slices that it needs a slot for, or 0. NULL if none needs one. */
static int *find_needs(const Board *board)
{
    const Cluster *cluster = board->cluster;
    bool *needs = alloc_array(cluster->workload_count, sizeof *needs);
    for (int w = 0; w < cluster->workload_count; w++)
        needs[w] = slot_waiting(cluster->at[w]);
    for (int g = 0; g < cluster->gpu_count; g++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(board, g, instances); i-- > 0;)
            needs[instances[i].workload] = cluster->gpus[g].drained;
    }
    int *sizes = NULL;
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        const bool stays =
            own->pinned || own->retire || (own->job && !slot_pending(cluster->at[w]));
        const Profile *profile =
            needs[w] && !stays ? cluster_pending_profile(cluster, w, NULL) : NULL;
        if (profile && !sizes)
            sizes = alloc_array(cluster->workload_count, sizeof *sizes);
        if (profile)
            sizes[w] = profile->memory;
    }
    free(needs);
    return sizes;
}

/* From *gpu on, which it advances. The limits of its service are not minded. */
static bool add_at_first_slot(Board *board, int workload, int *gpu)
{
    for (; *gpu < board->cluster->gpu_count; ++*gpu) {
        const Profile *profile = cluster_profile(board->cluster, workload, *gpu);
        const int taken = slice_count(board->gpus[*gpu].occupancy.covered);
        if (!profile || taken + profile->memory > cluster_model(board->cluster, *gpu)->memory)
            continue;
        for (int i = 0; i < profile->start_count; i++) {
            const Slot slot = slot_at(*gpu, profile->starts[i]);
            if (board_admit_slot(board, workload, slot).kind == REFUSAL_NONE) {
                board_add(board, workload, slot);
                return true;
            }
        }
    }
    return false;
}

static void fill(Board *board, const int *sizes, Headroom *entries, int count)
{
    const Cluster *cluster = board->cluster;
    KeyMap alike = {0};
    int *next_gpu = alloc_array(cluster->workload_count, sizeof *next_gpu);
    for (int size = MODEL_MAX_SLICES; size > 0; size--) {
        for (int w = 0; w < cluster->workload_count; w++) {
            if (sizes[w] != size)
                continue;
            const int key[] = {cluster->workloads[w].need, cluster_only_on(cluster, w)};
            if (add_at_first_slot(board, w, &next_gpu[keymap_intern(&alike, key, sizeof key, w)]))
                continue;
            const char *profile = cluster_profile_name(cluster, w, SLOT_PENDING);
            for (int i = 0; i < count; i++)
                entries[i].lacking += strcmp(entries[i].profile, profile) == 0;
        }
    }
    free(next_gpu);
    keymap_free(&alike);
}

int headroom_measure(const Board *board, Headroom **entries)
{
    const int count = count_room(board, entries);
    int *sizes = find_needs(board);
    Headroom *after = NULL;
    if (sizes) {
        Board filled = board_copy(board);
        fill(&filled, sizes, *entries, count);
        count_room(&filled, &after);
        board_free(&filled);
    }
    for (int i = 0; i < count; i++)
        (*entries)[i].left = (after ? after : *entries)[i].count;
    free(after);
    free(sizes);
    return count;
}

static MisfitKind misfit_on(const Board *board, int workload, int gpu)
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
        const RefusalKind refusal =
            board_admit(board, workload, slot_at(gpu, profile->starts[i])).kind;
        if (refusal == REFUSAL_NONE)
            return MISFIT_NONE;
        if (refusal_level(refusal) != LEVEL_COUNT)
            return (MisfitKind)(MISFIT_PER_GPU + refusal_level(refusal));
        if ((refusal == REFUSAL_MEDIA_LIMIT || refusal == REFUSAL_MEDIA_ALL) &&
            kind != MISFIT_NO_IDLE)
            kind = MISFIT_MEDIA;
    }
    return kind;
}

/* For a member that would fit alone. `scratch` is a copy of the board. */
static MisfitKind group_misfit_on(Board *scratch, Members members, int gpu, Slot *slots)
{
    int refused;
    for (int m = members.first; m < members.end; m++)
        slots[m - members.first] = SLOT_PENDING;
    const RefusalKind refusal = board_fit_group(scratch, members, gpu, slots, &refused).kind;
    if (refusal_level(refusal) != LEVEL_COUNT)
        return (MisfitKind)(MISFIT_PER_GPU + refusal_level(refusal));
    return refusal == REFUSAL_NONE ? MISFIT_NONE : MISFIT_GROUP;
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

/* Copies the board into `scratch` if it needs to, and that is still zeroed. */
static Misfit find_misfit(const Board *board, int workload, Board *scratch)
{
    const Cluster *cluster = board->cluster;
    const MisfitKind own = own_misfit(cluster, workload);
    if (own != MISFIT_NONE)
        return (Misfit){own, NO_GPU};
    const Members members = cluster_members(cluster, workload);
    const int count = members.end - members.first;
    Slot *slots = alloc_array(count, sizeof *slots);
    if (count > 1 && !scratch->gpus)
        *scratch = board_copy(board);
    Misfit nearest = {MISFIT_NO_PROFILE, NO_GPU};
    for (int g = 0; g < cluster->gpu_count && nearest.kind != MISFIT_NONE; g++) {
        MisfitKind kind = misfit_on(board, workload, g);
        if (kind == MISFIT_NONE && count > 1)
            kind = group_misfit_on(scratch, members, g, slots);
        if (kind > nearest.kind)
            nearest = (Misfit){kind, g};
    }
    free(slots);
    return nearest;
}

Misfit headroom_misfit(const Board *board, int workload)
{
    Board scratch = {0};
    const Misfit misfit = find_misfit(board, workload, &scratch);
    board_free(&scratch);
    return misfit;
}

/* The first workload that was asked about and is like this one. With `by_service`, of its service.
 */
static int first_alike(KeyMap *asked, const Cluster *cluster, int workload, bool by_service)
{
    const int from = cluster->at[workload].gpu;
    const int key[] = {cluster->workloads[workload].need, cluster_only_on(cluster, workload),
                       by_service ? cluster->workloads[workload].service : NO_SERVICE - 1,
                       by_service && from != NO_GPU ? cluster_domain(cluster, LEVEL_ZONE, from)
                                                    : NO_DOMAIN};
    return keymap_intern(asked, key, sizeof key, workload);
}

Misfit *headroom_misfits(const Board *board, const Slot *at)
{
    const Cluster *cluster = board->cluster;
    Misfit *misfits = alloc_array(cluster->workload_count, sizeof *misfits);
    KeyMap asked = {0};
    Board scratch = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        misfits[w] = (Misfit){MISFIT_NONE, NO_GPU};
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
    board_free(&scratch);
    keymap_free(&asked);
    return misfits;
}

const char *headroom_misfit_name(MisfitKind kind)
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
        [MISFIT_JOB] = "job",
        [MISFIT_NONE] = "fits",
        [MISFIT_PINNED] = "pinned",
    };
    return names[kind];
}

static void explain_job(const Workload *job, Text *out)
{
    text_add(out, "it is a job, which cannot move, and ");
    if (!job->has_end) {
        text_add(out, "it has no known end");
        return;
    }
    text_add(out, "it ends within ");
    duration_add(out, job->ends_in);
}

void headroom_explain(const Cluster *cluster, int workload, Misfit misfit, Text *out)
{
    const Need *need = cluster_need(cluster, workload);
    const char *profile = cluster_profile_name(cluster, workload, slot_at(misfit.gpu, 0));
    switch (misfit.kind) {
    case MISFIT_NO_PROFILE:
        text_addf(out, "no such profile here: no GPU%s has %s",
                  need->models ? " of the models it may use" : "",
                  need->profile ? need->profile : "one large enough");
        break;
    case MISFIT_CLOSED:
        text_addf(out, "no room: every GPU that offers %s is cordoned, drained or used whole",
                  profile);
        break;
    case MISFIT_NO_ROOM:
        text_addf(out, "no room: no open GPU has enough free slices for a %s", profile);
        break;
    case MISFIT_NO_START:
        text_add(out, "room but no legal start: ");
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_addf(out, " has enough free slices, but not where a %s may start", profile);
        break;
    case MISFIT_MEDIA:
        text_add(out, "the +me limit: ");
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_add(out, " has a free slot, but its media engines are taken");
        break;
    case MISFIT_ONLY_ON:
        text_addf(out, "only_on: no GPU that it may use offers %s", profile);
        break;
    case MISFIT_NO_IDLE:
        text_addf(out, "no idle %s: ", profile);
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_add(out, " has enough unused slices, but its node has a fixed layout");
        break;
    case MISFIT_GROUP:
        text_addf(out, "no room for its group: no %s has slots for all of %s",
                  cluster->workloads[workload].same_gpu ? "GPU" : "node",
                  registry_label_name(cluster->registry, cluster->workloads[workload].group));
        break;
    case MISFIT_PER_GPU:
    case MISFIT_PER_NODE:
    case MISFIT_PER_ZONE: {
        const Level level = (Level)(misfit.kind - MISFIT_PER_GPU);
        const Service *service = cluster_service(cluster, workload);
        text_addf(out, "%s %d: ", level_key(level), service->max_per[level]);
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        text_addf(out, " has a free slot, but its %s has enough replicas of %s", level_noun(level),
                  service->name);
        break;
    }
    case MISFIT_JOB:
        explain_job(&cluster->workloads[workload], out);
        break;
    case MISFIT_NONE:
        text_add(out, "it would fit on ");
        cluster_add_gpu_name(cluster, misfit.gpu, out);
        if (strcmp(profile, cluster_profile_name(cluster, workload, SLOT_PENDING)) != 0)
            text_addf(out, ", as a %s", profile);
        break;
    case MISFIT_PINNED:
        text_add(out, "it is pinned");
        break;
    }
}
