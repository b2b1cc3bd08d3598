#include "core/model/headroom.h"

#include <string.h>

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
