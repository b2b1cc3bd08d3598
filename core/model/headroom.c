#include "core/model/headroom.h"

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

/* By GPU: the number of open GPUs that it stands for, since live ones that are alike have the same
 * room. The caller frees it. */
static int *count_alike(const Board *board)
{
    const Cluster *cluster = board->cluster;
    int *weights = alloc_array(cluster->gpu_count, sizeof *weights);
    KeyMap alike[REGISTRY_MAX_MODELS] = {0};
    for (int g = 0; g < cluster->gpu_count; g++) {
        if (!gpu_closed(&cluster->gpus[g]))
            weights[cluster_gpu_is_static(cluster, g)
                        ? g
                        : keymap_intern(&alike[cluster->gpus[g].model], &board->gpus[g].occupancy,
                                        sizeof(Occupancy), g)]++;
    }
    for (int m = 0; m < REGISTRY_MAX_MODELS; m++)
        keymap_free(&alike[m]);
    return weights;
}

int headroom_count(const Board *board, Headroom **entries)
{
    const Cluster *cluster = board->cluster;
    int entry_of[REGISTRY_MAX_MODELS][MODEL_MAX_PROFILES] = {{0}};
    Headroom *list = alloc_array((size_t)REGISTRY_MAX_MODELS * MODEL_MAX_PROFILES, sizeof *list);
    AUTO(keymap_free) KeyMap names = {0};
    AUTO_FREE int *weights = count_alike(board);
    ModelSet listed = 0;
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        const int m = cluster->gpus[g].model;
        const GpuModel *model = cluster_model(cluster, g);
        for (int p = 0; (weights[g] || !(listed >> m & 1)) && p < model->profile_count; p++) {
            const Profile *profile = &model->profiles[p];
            if (!(listed >> m & 1)) {
                entry_of[m][p] = keymap_intern_name(&names, profile->name, count);
                if (entry_of[m][p] == count)
                    list[count++].profile = profile->name;
            }
            const Occupancy *occupancy = &board->gpus[g].occupancy;
            const bool roomy = slice_count(occupancy->covered) + profile->memory <= model->memory;
            if (roomy && weights[g])
                list[entry_of[m][p]].count +=
                    cluster_gpu_is_static(cluster, g)
                        ? count_idle(board, g, profile)
                        : weights[g] * rules_room_for(model, occupancy, profile);
        }
        listed |= (ModelSet)1 << m;
    }
    *entries = list;
    return count;
}

/* Workloads that need a slot, and that any of them can stand for. */
typedef struct {
    int workload;
    int count;
} Demand;

/* Returns their number. The caller frees *demands. */
static int list_demands(const Board *board, Demand **demands)
{
    const Cluster *cluster = board->cluster;
    AUTO_FREE bool *placed = alloc_array(cluster->workload_count, sizeof *placed);
    AUTO_FREE bool *stranded = alloc_array(cluster->workload_count, sizeof *stranded);
    for (int g = 0; g < cluster->gpu_count; g++) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(board, g, instances); i-- > 0;)
            (cluster->gpus[g].drained ? stranded : placed)[instances[i].workload] = true;
    }
    AUTO(keymap_free) KeyMap alike = {0};
    int count = 0;
    int capacity = 0;
    *demands = alloc_reserve(NULL, &capacity, 1, sizeof **demands);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Workload *own = &cluster->workloads[w];
        if (placed[w] || own->pinned ||
            (stranded[w] ? own->retire || own->job : !slot_waiting(cluster->at[w])))
            continue;
        const int key[] = {own->need, cluster_only_on(cluster, w)};
        const int index = keymap_intern(&alike, key, sizeof key, count);
        if (index == count)
            ARRAY_PUSH(*demands, count, capacity, (Demand){w, 0});
        (*demands)[index].count++;
    }
    return count;
}

/* From *gpu on, which it advances. The limits of its service are not minded. */
static bool add_at_first_slot(Board *board, int workload, int *gpu)
{
    for (; *gpu < board->cluster->gpu_count; ++*gpu) {
        const Profile *profile = cluster_profile(board->cluster, workload, *gpu);
        const GpuModel *model = cluster_model(board->cluster, *gpu);
        const SliceMask covered = board->gpus[*gpu].occupancy.covered;
        if (!profile || slice_count(covered) + profile->memory > model->memory)
            continue;
        for (int i = 0; i < profile->start_count; i++) {
            const Slot slot = slot_at(*gpu, profile->starts[i]);
            const SliceMask mask = model_mask(model, profile, slot.start);
            if (!(covered & mask) && board_admit_slot(board, workload, slot).kind == REFUSAL_NONE) {
                board_add(board, workload, slot);
                return true;
            }
        }
    }
    return false;
}

/* If they are of this size, gives them slots, and counts those that get none. */
static void fill(Board *board, Demand demand, int size, Headroom *entries, int count)
{
    const Profile *profile = cluster_pending_profile(board->cluster, demand.workload, NULL);
    if (!profile || profile->memory != size)
        return;
    for (int gpu = 0; demand.count && add_at_first_slot(board, demand.workload, &gpu);)
        demand.count--;
    for (int i = 0; i < count; i++)
        entries[i].lacking += strcmp(entries[i].profile, profile->name) == 0 ? demand.count : 0;
}

int headroom_measure(const Board *board, Headroom **entries)
{
    const int count = headroom_count(board, entries);
    AUTO_FREE Demand *demands = NULL;
    const int kinds = list_demands(board, &demands);
    AUTO_FREE Headroom *after = NULL;
    if (kinds) {
        AUTO(board_free) Board filled = board_copy(board);
        for (int size = MODEL_MAX_SLICES; size > 0; size--) {
            for (int k = 0; k < kinds; k++)
                fill(&filled, demands[k], size, *entries, count);
        }
        headroom_count(&filled, &after);
    }
    for (int i = 0; i < count; i++)
        (*entries)[i].left = (after ? after : *entries)[i].count;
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
        const Refusal refusal = board_admit(board, workload, slot_at(gpu, profile->starts[i]));
        if (refusal.kind == REFUSAL_NONE)
            return MISFIT_NONE;
        if (refusal.kind == REFUSAL_CAP)
            return (MisfitKind)(MISFIT_PER_GPU + refusal_cap(refusal));
        if ((refusal.kind == REFUSAL_MEDIA_LIMIT || refusal.kind == REFUSAL_MEDIA_ALL) &&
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
    const Refusal refusal = board_fit_group(scratch, members, gpu, slots, &refused);
    if (refusal.kind == REFUSAL_CAP)
        return (MisfitKind)(MISFIT_PER_GPU + refusal_cap(refusal));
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

/* Copies the board into `scratch` if it needs to, and that is still zeroed. */
static Misfit find_misfit(const Board *board, int workload, Board *scratch)
{
    const Cluster *cluster = board->cluster;
    const MisfitKind own = own_misfit(cluster, workload);
    if (own != MISFIT_NONE)
        return (Misfit){own, NO_GPU};
    const Members members = cluster_members(cluster, workload);
    const int count = members.end - members.first;
    AUTO_FREE Slot *slots = alloc_array(count, sizeof *slots);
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
    return nearest;
}

Misfit headroom_misfit(const Board *board, int workload)
{
    AUTO(board_free) Board scratch = {0};
    return find_misfit(board, workload, &scratch);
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
    AUTO(keymap_free) KeyMap asked = {0};
    AUTO(board_free) Board scratch = {0};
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
        [MISFIT_RESOURCE] = "resources",
        [MISFIT_QUOTA] = "quota",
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
    text_addf(out, "it ends within %s", duration_text(job->ends_in).text);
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
    case MISFIT_RESOURCE:
    case MISFIT_QUOTA:
        break;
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
