/* Gives pods the instances that they ask for as counted resources, and lists those that wait. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/api/selector.h"
#include "core/io/import/kubernetes/gpu_sources.h"

enum { MAX_POD_INSTANCES = 128 };

typedef struct {
    const Kube *kube;
    Inventory *inventory;
    const char **singles; /* by node: the profile behind nvidia.com/gpu, or NULL */
} Join;

static bool counts_instances(const InventoryNode *node)
{
    return node && (node->offer == OFFER_BY_PROFILE || node->offer == OFFER_AS_GPUS);
}

static bool is_gpu(const char *resource)
{
    return strncmp(resource, GPU_RESOURCE, strlen(GPU_RESOURCE)) == 0;
}

/* The profile that a resource stands for on this node, or NULL for a whole GPU. */
static const char *profile_on(const Join *join, const KubeNode *node, const char *resource)
{
    return is_gpu(resource) ? join->singles[node - join->kube->nodes]
                            : device_plugin_profile(join->inventory, resource);
}

/* False, with a fault, if the node has too few. Time-sliced pods outnumber the instances. */
static bool take(const Join *join, const KubeNode *source, InstanceRecord holder,
                 KubeRequest request)
{
    Inventory *inventory = join->inventory;
    InventoryNode *node = inventory_find_node(inventory, source->name);
    const bool shared = device_plugin_replicas(source, request.resource) > 1;
    int taken = 0;
    while (taken < request.count && counted_node_take(node, &holder))
        taken++;
    if (shared && holder.owner && taken)
        inventory_pin(inventory, holder.owner_namespace, holder.owner,
                      "its instance is time-sliced, so other pods may be on it too");
    else if (shared && holder.owner)
        inventory_note(inventory, holder.owner,
                       "shares a time-sliced instance, which is named after another pod");
    return shared || taken == request.count ||
           faults_add_at(inventory->faults, holder.origin,
                         "%s: its pods hold more instances of %s than it has; dump the nodes and "
                         "the pods at one moment, with " KUBECTL_COMMAND,
                         node->name, holder.profile);
}

static void add_running(const Join *join, const KubePod *pod)
{
    Inventory *inventory = join->inventory;
    const KubeNode *source = kube_find_node(join->kube, pod->node);
    const InventoryNode *node = inventory_find_node(inventory, pod->node);
    bool holds_instance = false;
    bool holds_whole = false;
    for (int r = 0; r < pod->gpu->request_count; r++) {
        const KubeRequest request = pod->gpu->requests[r];
        if (!source || !counts_instances(node)) {
            if (!is_gpu(request.resource) || (!source && !node))
                inventory_note(inventory, kube_pod_name(pod).text,
                               "left out: the input shows no instance for it on its node, %s; "
                               "run " KUBECTL_COMMAND,
                               pod->node);
            continue;
        }
        const char *profile = profile_on(join, source, request.resource);
        holds_instance |= profile != NULL;
        holds_whole |= profile == NULL;
        if (profile && !take(join, source, kube_pod_record(pod, profile), request))
            return;
    }
    if (holds_whole && holds_instance)
        inventory_pin(inventory, pod->space, pod->name, "it also holds a whole GPU");
    else if (holds_whole)
        inventory_note(inventory, kube_pod_name(pod).text,
                       "holds a whole GPU, so it is not imported as a workload");
}

/* What a waiting pod means by nvidia.com/gpu depends on the nodes that it may run on. */
static const char *profile_of_waiting(const Join *join, const KubePod *pod)
{
    const char *named = device_plugin_single_profile(join->inventory, pod->gpu->node_selector);
    if (named)
        return named;
    const char *smallest = NULL;
    bool several = false;
    for (int n = 0; n < join->kube->node_count; n++) {
        const KubeNode *node = &join->kube->nodes[n];
        const char *profile = join->singles[n];
        if (!field_count(field_find(node->capacity, GPU_RESOURCE)) && !profile)
            continue;
        if (!selector_allows_node(pod->gpu, node->name, node->labels) ||
            !selector_tolerates(pod->gpu, node))
            continue;
        if (!profile)
            return NULL;
        several |= smallest && strcmp(smallest, profile) != 0;
        if (!smallest || possible_models_mib(profile) < possible_models_mib(smallest))
            smallest = profile;
    }
    if (several)
        inventory_note(join->inventory, kube_pod_name(pod).text,
                       "would take one of several profiles; the smallest was kept");
    return smallest;
}

static void add_waiting(const Join *join, const KubePod *pod)
{
    const KubeGpuPod *gpu = pod->gpu;
    const char *profiles[MODEL_MAX_PROFILES];
    for (int r = 0; r < gpu->request_count; r++) {
        const char *resource = gpu->requests[r].resource;
        profiles[r] = is_gpu(resource) && !gpu->memory_mib
                          ? profile_of_waiting(join, pod)
                          : device_plugin_profile(join->inventory, resource);
        if (!profiles[r] || gpu->requests[r].count > MAX_POD_INSTANCES) {
            inventory_note(join->inventory, kube_pod_name(pod).text, "left out: it waits for %s",
                           profiles[r]
                               ? "more instances than a node has"
                               : "a whole GPU, or for a share of one that names no profile");
            return;
        }
    }
    for (int r = 0; r < gpu->request_count; r++) {
        for (int i = 0; i < gpu->requests[r].count; i++)
            inventory_add_pending(join->inventory, kube_pod_record(pod, profiles[r]));
    }
}

/* Whether the node says how much of each resource is in use. */
static bool has_totals(const KubeNode *node)
{
    const Value *each = value_members(node->capacity);
    while (each && (!field_count(each->text) || !strstr(each->key, "nvidia.com/") ||
                    *field_text(node->requested, each->key)))
        each = each->next;
    return node->requested && !each;
}

/* Decides whether the instances that no pod took are idle. */
static void settle_use(const Join *join, const KubeNode *source)
{
    Inventory *inventory = join->inventory;
    InventoryNode *node = inventory_find_node(inventory, source->name);
    if (!counts_instances(node))
        return;
    const bool by_totals =
        has_totals(source) && !join->kube->has_pods && !counted_node_use_is_known(node);
    for (const Value *each = by_totals ? source->requested->first : NULL; each; each = each->next) {
        InstanceRecord holder = inventory_new_record(source->origin);
        holder.profile = profile_on(join, source, each->key);
        if (holder.profile)
            take(join, source, holder, (KubeRequest){each->key, field_count(each->text)});
    }
    if (by_totals || kube_shows_use(join->kube))
        counted_node_rest_is_idle(node);
    if (!kube_shows_use(join->kube))
        inventory_note(
            inventory, node->name, "%s; run " KUBECTL_COMMAND,
            counted_node_use_is_known(node)
                ? "the input does not say which pod has which instance, nor its rules"
                : "pods are missing from the input, so every instance counts as running");
}

void pod_instances_add(const Kube *kube, Inventory *inventory)
{
    const Join join = {kube, inventory, alloc_array(kube->node_count, sizeof(const char *))};
    for (int n = 0; n < kube->node_count; n++)
        join.singles[n] = device_plugin_single_profile(inventory, kube->nodes[n].labels);
    AUTO_FREE const char **profiles = kube_pod_profiles(kube, inventory, NULL);
    for (int p = 0; p < kube->pod_count && !faults_full(inventory->faults); p++) {
        const KubePod *pod = &kube->pods[p];
        if (!pod->gpu || pod->gpu->has_claims || profiles[p])
            continue;
        if (pod->node)
            add_running(&join, pod);
        else
            add_waiting(&join, pod);
    }
    for (int n = 0; n < kube->node_count; n++)
        settle_use(&join, &kube->nodes[n]);
    free(join.singles);
}
