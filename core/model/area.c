#include "core/model/area.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/suggest.h"

static bool unknown_name(const Cluster *cluster, const char *name, Error *error)
{
    Suggestion suggestion = {.typed = name};
    bool labelled = false;
    for (const Node *node = cluster->nodes; node != END_OF(cluster->nodes, cluster->node_count);
         node++) {
        suggest_offer(&suggestion, node->name);
        if (node->zone != NO_LABEL)
            suggest_offer(&suggestion, registry_label_name(cluster->registry, node->zone));
        if (node->pool != NO_LABEL)
            suggest_offer(&suggestion, registry_label_name(cluster->registry, node->pool));
        labelled |= node->zone != NO_LABEL || node->pool != NO_LABEL;
    }
    const char *what = labelled ? "node, zone or pool" : "node";
    if (suggestion.best)
        return error_set(error, ERROR_INPUT, "there is no %s '%s'; did you mean '%s'?", what, name,
                         suggestion.best);
    return error_set(error, ERROR_INPUT, "there is no %s '%s'; name a %s, or a GPU as NODE/0", what,
                     name, what);
}

static bool find_label(const Cluster *cluster, const char *name, Area *area)
{
    const int label = registry_find_label(cluster->registry, name);
    for (int n = 0; label != NO_LABEL && n < cluster->node_count; n++) {
        if (cluster->nodes[n].zone == label || cluster->nodes[n].pool == label) {
            *area = (Area){cluster->nodes[n].zone == label ? AREA_ZONE : AREA_POOL, label};
            return true;
        }
    }
    return false;
}

bool area_find(const Cluster *cluster, const char *name, Area *area, Error *error)
{
    *area = (Area){AREA_NODE, cluster_find_node(cluster, name)};
    if (area->index >= 0 || find_label(cluster, name, area))
        return true;
    const char *slash = strrchr(name, '/');
    if (!slash)
        return unknown_name(cluster, name, error);

    AUTO_FREE char *node_name = alloc_string(name);
    node_name[slash - name] = '\0';
    const int node = cluster_find_node(cluster, node_name);
    if (node < 0)
        return unknown_name(cluster, node_name, error);

    const Node *found = &cluster->nodes[node];
    char *end;
    const long index = strtol(slash + 1, &end, 10);
    if (end == slash + 1 || *end || index < 0 || index >= found->gpu_count)
        return error_set(error, ERROR_INPUT, "there is no GPU '%s'; use %s/0 to %s/%d", name,
                         found->name, found->name, found->gpu_count - 1);
    *area = (Area){AREA_GPU, found->first_gpu + (int)index};
    return true;
}

static bool has_gpu(const Cluster *cluster, Area area, int gpu)
{
    const Node *node = cluster_node_of(cluster, gpu);
    const int own[] = {[AREA_GPU] = gpu,
                       [AREA_NODE] = cluster->gpus[gpu].node,
                       [AREA_ZONE] = node->zone,
                       [AREA_POOL] = node->pool};
    return own[area.kind] == area.index;
}

int area_next_gpu(const Cluster *cluster, Area area, int gpu)
{
    if (area.kind == AREA_GPU)
        return gpu == NO_GPU ? area.index : NO_GPU;
    int end = cluster->gpu_count;
    gpu++;
    if (area.kind == AREA_NODE) {
        gpu = max_int(gpu, cluster->nodes[area.index].first_gpu);
        end = cluster->nodes[area.index].first_gpu + cluster->nodes[area.index].gpu_count;
    }
    while (gpu < end && !has_gpu(cluster, area, gpu))
        gpu++;
    return gpu < end ? gpu : NO_GPU;
}

void area_add_name(const Cluster *cluster, Area area, Text *out)
{
    if (area.kind == AREA_GPU)
        cluster_add_gpu_name(cluster, area.index, out);
    else if (area.kind == AREA_NODE)
        text_add(out, cluster->nodes[area.index].name);
    else
        text_add(out, registry_label_name(cluster->registry, area.index));
}

bool area_list_has(const Cluster *cluster, int list, int gpu)
{
    if (list == NO_LIST)
        return true;
    const Registry *registry = cluster->registry;
    const Node *node = cluster_node_of(cluster, gpu);
    if (registry_list_has(registry, list, node->zone) ||
        registry_list_has(registry, list, node->pool) ||
        registry_list_has(registry, list, registry_find_label(registry, node->name)))
        return true;
    if (!registry_list(registry, list)->has_slash)
        return false;
    AUTO(text_free) Text name = {0};
    cluster_add_gpu_name(cluster, gpu, &name);
    return registry_list_has(registry, list, registry_find_label(registry, name.bytes));
}

void area_drain(Cluster *cluster, Area area)
{
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;)
        cluster->gpus[gpu].drained = true;
}

void area_cordon(Cluster *cluster, Area area)
{
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;)
        cluster->gpus[gpu].cordoned = true;
}

void area_undrain(Cluster *cluster, Area area)
{
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;)
        cluster->gpus[gpu].drained = cluster->gpus[gpu].cordoned = false;
}

void area_fail(Cluster *cluster, Area area)
{
    area_cordon(cluster, area);
    AUTO_FREE Slot *at = cluster_copy_placement(cluster);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_pending(cluster->at[w]) || !has_gpu(cluster, area, cluster->at[w].gpu))
            continue;
        const Members members = cluster_members(cluster, w);
        for (int m = members.first; m < members.end; m++)
            at[m] = cluster->workloads[m].retire ? SLOT_REMOVED : SLOT_PENDING;
    }
    cluster_apply(cluster, at);
}
