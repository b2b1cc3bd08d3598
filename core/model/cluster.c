#include "core/model/cluster.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/suggest.h"
#include "core/model/catalog.h"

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
    free(cluster);
}

int cluster_add_node(Cluster *cluster, const char *name)
{
    const Node node = {registry_string(cluster->registry, name), cluster->gpu_count, 0};
    ARRAY_PUSH(cluster->nodes, cluster->node_count, cluster->node_capacity, node);
    return cluster->node_count - 1;
}

int cluster_add_gpu(Cluster *cluster, int model)
{
    const Gpu gpu = {.node = cluster->node_count - 1,
                     .model = model,
                     .whole = cluster->registry->models[model]->profile_count == 0};
    ARRAY_PUSH(cluster->gpus, cluster->gpu_count, cluster->gpu_capacity, gpu);
    cluster->nodes[gpu.node].gpu_count++;
    cluster->models_present |= (ModelSet)1 << model;
    return cluster->gpu_count - 1;
}

int cluster_add_workload(Cluster *cluster, const char *name, int need, Slot at)
{
    const int index = cluster->workload_count;
    const Workload workload = {.name = registry_string(cluster->registry, name), .need = need};
    ARRAY_PUSH(cluster->workloads, cluster->workload_count, cluster->workload_capacity, workload);
    cluster->at = alloc_reserve(cluster->at, &cluster->at_capacity, index + 1, sizeof(Slot));
    cluster->at[index] = at;
    return index;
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
            cluster->workloads[w].pinned = cluster->workloads[w].start_assumed = false;
        }
    }
    remove_items(cluster->gpus, cluster->gpu_count, gone.first_gpu, gone.gpu_count, sizeof(Gpu));
    remove_items(cluster->nodes, cluster->node_count, node, 1, sizeof(Node));
    cluster->gpu_count -= gone.gpu_count;
    cluster->node_count--;
    for (int n = node; n < cluster->node_count; n++)
        cluster->nodes[n].first_gpu -= gone.gpu_count;
    cluster->models_present = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        cluster->gpus[g].node -= g >= gone.first_gpu;
        cluster->models_present |= (ModelSet)1 << cluster->gpus[g].model;
    }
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
        if (!slot_equal(cluster->at[w], at[w]))
            cluster->workloads[w].start_assumed = false;
        cluster->at[w] = at[w];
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

static bool unknown_node(const Cluster *cluster, const char *name, Error *error)
{
    Suggestion suggestion = {.typed = name};
    for (int n = 0; n < cluster->node_count; n++)
        suggest_offer(&suggestion, cluster->nodes[n].name);
    if (suggestion.best)
        return error_set(error, ERROR_INPUT, "there is no node '%s'; did you mean '%s'?", name,
                         suggestion.best);
    return error_set(error, ERROR_INPUT, "there is no node '%s'; name a node, or a GPU as NODE/0",
                     name);
}

bool cluster_find_gpus(const Cluster *cluster, const char *name, int *first, int *count,
                       Error *error)
{
    int node = cluster_find_node(cluster, name);
    if (node >= 0) {
        *first = cluster->nodes[node].first_gpu;
        *count = cluster->nodes[node].gpu_count;
        return true;
    }
    const char *slash = strrchr(name, '/');
    if (!slash)
        return unknown_node(cluster, name, error);

    char *node_name = alloc_string(name);
    node_name[slash - name] = '\0';
    node = cluster_find_node(cluster, node_name);
    if (node < 0)
        unknown_node(cluster, node_name, error);
    free(node_name);
    if (node < 0)
        return false;

    const Node *found = &cluster->nodes[node];
    char *end;
    const long index = strtol(slash + 1, &end, 10);
    if (end == slash + 1 || *end || index < 0 || index >= found->gpu_count)
        return error_set(error, ERROR_INPUT, "there is no GPU '%s'; use %s/0 to %s/%d", name,
                         found->name, found->name, found->gpu_count - 1);
    *first = found->first_gpu + (int)index;
    *count = 1;
    return true;
}

void cluster_add_gpu_name(const Cluster *cluster, int gpu, Text *out)
{
    text_add(out, cluster->nodes[cluster->gpus[gpu].node].name);
    text_add_char(out, '/');
    text_add_int(out, cluster_gpu_index(cluster, gpu));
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
    const char *named = cluster_need(cluster, workload)->profile;
    if (named)
        return named;
    const Profile *profile =
        slot_pending(slot) ? NULL : cluster_profile(cluster, workload, slot.gpu);
    if (!profile)
        profile = cluster_pending_profile(cluster, workload, NULL);
    return profile ? profile->name : "too large";
}
