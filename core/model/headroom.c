#include "core/model/headroom.h"

#include <stdlib.h>
#include <string.h>

int headroom_measure(const Board *board, Headroom **entries)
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
                list[entry_of[m][p]].count += rules_room_for(model, occupancy, profile);
        }
        listed |= (ModelSet)1 << m;
    }
    keymap_free(&names);
    *entries = list;
    return count;
}

static MisfitKind misfit_on(const Board *board, int workload, int gpu)
{
    const Cluster *cluster = board->cluster;
    const Profile *profile = cluster_profile(cluster, workload, gpu);
    if (!profile)
        return MISFIT_NO_PROFILE;
    if (gpu_closed(&cluster->gpus[gpu]))
        return MISFIT_CLOSED;
    const GpuModel *model = cluster_model(cluster, gpu);
    const Occupancy *occupancy = &board->gpus[gpu].occupancy;
    const SliceMask free_compute = model->compute_mask & (SliceMask)~occupancy->covered;
    if (slice_count(occupancy->covered) + profile->memory > model->memory ||
        slice_count(free_compute) < profile->compute)
        return MISFIT_NO_ROOM;
    MisfitKind kind = MISFIT_NO_START;
    for (int i = 0; i < profile->start_count; i++) {
        const RefusalKind refusal =
            rules_check(model, occupancy, profile, profile->starts[i], NULL);
        if (refusal == REFUSAL_NONE)
            return MISFIT_NONE;
        if (refusal != REFUSAL_OVERLAP)
            kind = MISFIT_MEDIA;
    }
    return kind;
}

Misfit headroom_misfit(const Board *board, int workload)
{
    if (board->cluster->workloads[workload].pinned)
        return (Misfit){MISFIT_PINNED, NO_GPU};
    Misfit nearest = {MISFIT_NO_PROFILE, NO_GPU};
    for (int g = 0; g < board->cluster->gpu_count && nearest.kind != MISFIT_NONE; g++) {
        const MisfitKind kind = misfit_on(board, workload, g);
        if (kind > nearest.kind)
            nearest = (Misfit){kind, g};
    }
    return nearest;
}

Misfit *headroom_misfits(const Board *board, const Slot *at)
{
    const Cluster *cluster = board->cluster;
    Misfit *misfits = alloc_array(cluster->workload_count, sizeof *misfits);
    KeyMap asked = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        misfits[w] = (Misfit){MISFIT_NONE, NO_GPU};
        if (!slot_pending(at[w]) && !cluster->gpus[at[w].gpu].drained)
            continue;
        const int first = cluster->workloads[w].pinned
                              ? w
                              : keymap_intern(&asked, cluster_need(cluster, w)->profile_on,
                                              (size_t)cluster->registry->model_count, w);
        misfits[w] = first == w ? headroom_misfit(board, w) : misfits[first];
    }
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
        [MISFIT_NONE] = "fits",
        [MISFIT_PINNED] = "pinned",
    };
    return names[kind];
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
