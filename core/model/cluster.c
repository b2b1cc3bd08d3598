#include "core/model/cluster.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/catalog.h"

const char *const assumed_words[ASSUMED_WORD_COUNT] = {"starts", "gpus", "model", "gpu_count",
                                                       "gpu_numbers"};

const char *const kept_off_words[KEPT_OFF_COUNT] = {"taint", "selector", "volume"};

Cluster *cluster_new(void)
{
    Cluster *cluster = alloc_array(1, sizeof *cluster);
    cluster->registry = registry_new();
    return cluster;
}

Cluster *cluster_copy(const Cluster *cluster)
{
    Cluster *copy = alloc_copy(cluster, 1, sizeof *cluster);
    registry_retain(copy->registry);
    copy->nodes = alloc_copy(cluster->nodes, cluster->node_count, sizeof(Node));
    copy->gpus = alloc_copy(cluster->gpus, cluster->gpu_count, sizeof(Gpu));
    copy->workloads = alloc_copy(cluster->workloads, cluster->workload_count, sizeof(Workload));
    copy->at = cluster_copy_placement(cluster);
    copy->services = alloc_copy(cluster->services, cluster->service_count, sizeof(Service));
    copy->quotas = alloc_copy(cluster->quotas, cluster->quota_count, sizeof(Quota));
    copy->quota_capacity = cluster->quota_count;
    copy->service_capacity = cluster->service_count;
    copy->node_capacity = cluster->node_count;
    copy->gpu_capacity = cluster->gpu_count;
    copy->workload_capacity = copy->at_capacity = cluster->workload_count;
    return copy;
}

void cluster_free(Cluster *cluster)
{
    if (!cluster)
        return;
    registry_release(cluster->registry);
    free(cluster->nodes);
    free(cluster->gpus);
    free(cluster->workloads);
    free(cluster->at);
    free(cluster->services);
    free(cluster->quotas);
    free(cluster);
}

int cluster_add_node(Cluster *cluster, const char *name)
{
    const Node node = {registry_string(cluster->registry, name), .first_gpu = cluster->gpu_count};
    ARRAY_PUSH(cluster->nodes, cluster->node_count, cluster->node_capacity, node);
    return cluster->node_count - 1;
}

int cluster_add_gpu(Cluster *cluster, int model)
{
    const Gpu gpu = {.node = cluster->node_count - 1,
                     .model = model,
                     .whole = cluster->registry->models[model]->profile_count == 0,
                     .layout = {{cluster->registry->models[model]->mode == MODE_WHOLE}}};
    ARRAY_PUSH(cluster->gpus, cluster->gpu_count, cluster->gpu_capacity, gpu);
    cluster->nodes[gpu.node].gpu_count++;
    cluster->models_present |= (ModelSet)1 << model;
    return cluster->gpu_count - 1;
}

int cluster_add_workload(Cluster *cluster, const char *name, int need, Slot at)
{
    const int index = cluster->workload_count;
    const Workload workload = {
        .name = registry_string(cluster->registry, name), .need = need, .service = NO_SERVICE};
    ARRAY_PUSH(cluster->workloads, cluster->workload_count, cluster->workload_capacity, workload);
    cluster->at = alloc_reserve(cluster->at, &cluster->at_capacity, index + 1, sizeof(Slot));
    cluster->at[index] = at;
    if (!slot_pending(at) && cluster_gpu_is_static(cluster, at.gpu) &&
        cluster_profile(cluster, index, at.gpu))
        cluster_add_instance(cluster, cluster_profile_at(cluster, index, at), at);
    cluster_keep_card(cluster, index);
    return index;
}

void cluster_keep_card(Cluster *cluster, int workload)
{
    const Slot at = cluster->at[workload];
    if (slot_pending(at) || at.mark == MARK_OLD_SIZE ||
        cluster_model(cluster, at.gpu)->mode != MODE_WHOLE)
        return;
    Need need = *cluster_need(cluster, workload);
    need.keeps = (ModelSet)1 << cluster->registry->card_of[cluster->gpus[at.gpu].model];
    cluster->workloads[workload].need = registry_add_need(cluster->registry, &need);
}

static void list_models_present(Cluster *cluster)
{
    cluster->models_present = 0;
    for (int g = 0; g < cluster->gpu_count; g++)
        cluster->models_present |= (ModelSet)1 << cluster->gpus[g].model;
}

bool cluster_set_mode(Cluster *cluster, int gpu, GpuMode mode)
{
    Gpu *own = &cluster->gpus[gpu];
    const int old = own->model;
    const int model = registry_model_in_mode(cluster->registry, old, mode);
    if (model < 0 || model == old)
        return model >= 0;
    own->model = model;
    own->whole = !cluster_model(cluster, gpu)->profile_count;
    own->layout = (GpuLayout){{mode == MODE_WHOLE}};
    cluster->models_present |= (ModelSet)1 << model;
    /* Callers go through the GPUs in order, so the search for another of the old model is short. */
    int other = gpu;
    do
        other = (other + 1) % cluster->gpu_count;
    while (other != gpu && cluster->gpus[other].model != old);
    if (other == gpu)
        list_models_present(cluster);
    return true;
}

int cluster_add_service(Cluster *cluster, const char *name)
{
    const Service service = {registry_string(cluster->registry, name),
                             {NO_LIMIT, NO_LIMIT, NO_LIMIT},
                             NO_LIMIT,
                             NO_LIMIT,
                             .only_on = NO_LIST};
    ARRAY_PUSH(cluster->services, cluster->service_count, cluster->service_capacity, service);
    return cluster->service_count - 1;
}

void cluster_set_manager(Cluster *cluster, int node, Manager manager)
{
    cluster->nodes[node].manager = manager;
    for (int w = 0; manager_is_static(manager) && w < cluster->workload_count; w++) {
        const Slot at = cluster->at[w];
        if (!slot_pending(at) && cluster->gpus[at.gpu].node == node)
            cluster_add_instance(cluster, cluster_profile_at(cluster, w, at), at);
    }
}

static void remove_instances(Cluster *cluster, const Profile *profile, Slot slot)
{
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    uint8_t *profile_at = cluster->gpus[slot.gpu].layout.profile_at;
    for (int slice = 0; slice < model->memory; slice++) {
        if (profile_at[slice] &&
            model_mask(model, profile, slot.start) &
                model_mask(model, &model->profiles[profile_at[slice] - 1], slice * model->unit))
            profile_at[slice] = 0;
    }
}

void cluster_add_instance(Cluster *cluster, const Profile *profile, Slot slot)
{
    const GpuModel *model = cluster_model(cluster, slot.gpu);
    remove_instances(cluster, profile, slot);
    cluster->gpus[slot.gpu].layout.profile_at[model_slice(model, slot.start)] =
        (uint8_t)(1 + (profile - model->profiles));
}

void cluster_resize(Cluster *cluster, int workload, int need)
{
    Workload *own = &cluster->workloads[workload];
    Slot *at = &cluster->at[workload];
    if (at->mark != MARK_OLD_SIZE)
        own->old_need = own->need;
    own->need = need;
    at->mark = slot_pending(*at) || need == own->old_need ? MARK_NONE : MARK_OLD_SIZE;
}

void cluster_gather_groups(Cluster *cluster)
{
    const int count = cluster->workload_count;
    AUTO_FREE int *next = alloc_filled(count, NO_WORKLOAD);
    AUTO_FREE int *first = alloc_filled((size_t)cluster->registry->label_count + 1, NO_WORKLOAD);
    bool scattered = false;
    for (int w = count - 1; w >= 0; w--) {
        const int group = cluster->workloads[w].group;
        next[w] = group == NO_LABEL ? NO_WORKLOAD : first[group];
        first[group] = w;
        scattered |= next[w] > w + 1;
    }
    AUTO_CLUSTER Cluster *old = scattered ? cluster_copy(cluster) : NULL;
    for (int w = 0, to = 0; old && w < count; w++) {
        if (old->workloads[w].group != NO_LABEL && first[old->workloads[w].group] != w)
            continue;
        for (int member = w; member != NO_WORKLOAD; member = next[member], to++) {
            cluster->workloads[to] = old->workloads[member];
            cluster->at[to] = old->at[member];
        }
    }
}

ComputeSplit cluster_split(const Cluster *cluster, int workload, Slot slot)
{
    const ComputeSplit split = cluster->workloads[workload].split;
    const char *profile = cluster_need_at(cluster, workload, slot)->profile;
    /* A resize makes a whole instance. */
    return profile && strtol(profile, NULL, 10) == split.compute ? split : (ComputeSplit){0};
}

Members cluster_members(const Cluster *cluster, int workload)
{
    Members members = {workload, workload + 1};
    while (!cluster_leads(cluster, members.first))
        members.first--;
    while (members.end < cluster->workload_count && !cluster_leads(cluster, members.end))
        members.end++;
    return members;
}

const char *level_noun(Level level)
{
    static const char *const nouns[LEVEL_COUNT] = {"GPU", "node", "zone"};
    return nouns[level];
}

static void remove_items(void *items, int count, int first, int removed, size_t size)
{
    char *gap = (char *)items + (size_t)first * size;
    if (removed)
        memmove(gap, gap + (size_t)removed * size, (size_t)(count - first - removed) * size);
}

void cluster_remove_node(Cluster *cluster, int node)
{
    const Node gone = cluster->nodes[node];
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster->at[w].gpu >= gone.first_gpu + gone.gpu_count) {
            cluster->at[w].gpu -= gone.gpu_count;
        } else if (cluster->at[w].gpu >= gone.first_gpu) {
            cluster->at[w] = SLOT_PENDING;
            cluster->workloads[w].pinned = cluster->workloads[w].start_assumed =
                cluster->workloads[w].retire = false;
        }
    }
    remove_items(cluster->gpus, cluster->gpu_count, gone.first_gpu, gone.gpu_count, sizeof(Gpu));
    remove_items(cluster->nodes, cluster->node_count, node, 1, sizeof(Node));
    cluster->gpu_count -= gone.gpu_count;
    cluster->node_count--;
    for (int n = node; n < cluster->node_count; n++)
        cluster->nodes[n].first_gpu -= gone.gpu_count;
    for (int g = gone.first_gpu; g < cluster->gpu_count; g++)
        cluster->gpus[g].node--;
    list_models_present(cluster);
}

void cluster_remove_workload(Cluster *cluster, int workload)
{
    remove_items(cluster->workloads, cluster->workload_count, workload, 1, sizeof(Workload));
    remove_items(cluster->at, cluster->workload_count, workload, 1, sizeof(Slot));
    cluster->workload_count--;
}

Slot *cluster_copy_placement(const Cluster *cluster)
{
    return alloc_copy(cluster->at, cluster->workload_count, sizeof(Slot));
}

void cluster_apply(Cluster *cluster, const Slot *at)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_equal(cluster->at[w], at[w]))
            continue;
        cluster->workloads[w].start_assumed = cluster->workloads[w].quota_paid = false;
        cluster->workloads[w].reason = NO_LABEL;
        cluster->workloads[w].pinned &= !slot_pending(at[w]);
        if (!slot_pending(at[w]) && !cluster_gpu_is_static(cluster, at[w].gpu))
            remove_instances(cluster, cluster_profile_at(cluster, w, at[w]), at[w]);
        cluster->at[w] = at[w];
        cluster_keep_card(cluster, w);
    }
}

int cluster_find_node(const Cluster *cluster, const char *name)
{
    for (int n = 0; n < cluster->node_count; n++) {
        if (strcmp(cluster->nodes[n].name, name) == 0)
            return n;
    }
    return -1;
}

int cluster_find_workload(const Cluster *cluster, const char *name)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        if (strcmp(cluster->workloads[w].name, name) == 0)
            return w;
    }
    return NO_WORKLOAD;
}

int cluster_find_service(const Cluster *cluster, const char *name)
{
    for (int s = 0; s < cluster->service_count; s++) {
        if (strcmp(cluster->services[s].name, name) == 0)
            return s;
    }
    return NO_SERVICE;
}

void cluster_add_gpu_name(const Cluster *cluster, int gpu, Text *out)
{
    text_add(out, cluster->nodes[cluster->gpus[gpu].node].name);
    text_add_char(out, '/');
    text_add_int(out, cluster_gpu_index(cluster, gpu));
}

ModelSet cluster_cards(const Cluster *cluster, ModelSet models)
{
    ModelSet cards = 0;
    for (int m = 0; m < cluster->registry->model_count; m++)
        cards |= (models >> m & 1) << cluster->registry->card_of[m];
    return cards;
}

bool cluster_offers(const Cluster *cluster, int need)
{
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (cluster->models_present >> m & 1 && cluster->registry->needs[need].profile_on[m] >= 0)
            return true;
    }
    return false;
}

/* Among equals in memory, the one that takes fewer GPU slices: an 8-slice 7g takes 7. */
static int size_rank(const GpuModel *model, const Profile *profile)
{
    return profile->memory * (MODEL_MAX_SLICES + 1) + min_int(profile->memory, model->compute);
}

const Profile *cluster_pending_profile(const Cluster *cluster, int workload, const GpuModel **model)
{
    const Need *need = cluster_need(cluster, workload);
    const GpuModel *best_model = NULL;
    const Profile *best = NULL;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (!(cluster->models_present >> m & 1) || need->profile_on[m] < 0)
            continue;
        const GpuModel *each = cluster->registry->models[m];
        const Profile *profile = &each->profiles[need->profile_on[m]];
        if (!best || size_rank(each, profile) < size_rank(best_model, best)) {
            best_model = each;
            best = profile;
        }
    }
    if (!best && need->profile) {
        best_model = catalog_find_profile(need->profile);
        best = best_model ? model_profile(best_model, need->profile) : NULL;
    }
    if (model)
        *model = best_model;
    return best;
}

const char *cluster_profile_name(const Cluster *cluster, int workload, Slot slot)
{
    const char *named = cluster_need_at(cluster, workload, slot)->profile;
    if (named)
        return named;
    if (slot.mark == MARK_OLD_SIZE)
        return cluster_profile_at(cluster, workload, slot)->name;
    const Profile *profile =
        slot_pending(slot) ? NULL : cluster_profile(cluster, workload, slot.gpu);
    if (!profile)
        profile = cluster_pending_profile(cluster, workload, NULL);
    return profile ? profile->name : "too large";
}
