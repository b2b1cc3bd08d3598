/* Gives pods the instances that they ask for as counted resources, and lists those that wait. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/counted_node.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/import/kubernetes/api/plugin_resources.h"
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

/* The profile that a resource stands for on this node, or NULL. */
static const char *profile_on(const Join *join, const KubeNode *node, const char *resource)
{
    const char *single = join->singles[node - join->kube->nodes];
    resource = kube_standard_resource(node, resource);
    return !is_gpu(resource) ? plugin_profile(join->inventory, resource)
           : single          ? single
                             : PROFILE_WHOLE;
}

static bool has_unknown_whole_use(const InventoryNode *node)
{
    for (int g = 0; g < node->gpu_count; g++) {
        if (node->gpus[g].use != USE_MIG && !node->gpus[g].instances)
            return true;
    }
    return false;
}

/* The kubelet lets a pod keep its device when the node stops offering that. */
static void take_unlisted(Inventory *inventory, InventoryNode *node, InstanceRecord holder,
                          int count)
{
    inventory_cordon(node,
                     "its pods hold instances that it no longer offers; if its layout has just "
                     "changed, restart them, and dump it again");
    bool fits = true;
    for (int i = 0; i < count && fits; i++)
        fits = counted_node_force(inventory, node, holder);
    if (holder.owner && fits)
        inventory_pin(inventory, holder.owner_namespace, holder.owner,
                      "its node no longer offers the instance that it holds");
    else if (holder.owner)
        inventory_note_owner(inventory, holder.owner_namespace, holder.owner,
                             "left out in part or whole: %s has no room for its %s", node->name,
                             holder.profile);
}

/* Time-sliced pods outnumber the instances. */
static void take(const Join *join, const KubeNode *source, InstanceRecord holder,
                 KubeRequest request)
{
    Inventory *inventory = join->inventory;
    InventoryNode *node = inventory_find_node(inventory, source->name);
    const bool shared = plugin_replicas(source, request.resource) > 1;
    int taken = 0;
    while (taken < request.count && counted_node_take(node, &holder))
        taken++;
    if (shared && holder.owner && taken)
        inventory_pin(inventory, holder.owner_namespace, holder.owner,
                      "its instance is time-sliced, so other pods may be on it too");
    else if (shared && holder.owner)
        inventory_note_owner(inventory, holder.owner_namespace, holder.owner,
                             "shares a time-sliced instance, which is named after another pod");
    if (shared || taken == request.count)
        return;
    if (!is_whole_name(holder.profile) || !has_unknown_whole_use(node))
        take_unlisted(inventory, node, holder, request.count - taken);
    else if (holder.owner)
        inventory_pin(inventory, holder.owner_namespace, holder.owner,
                      "it holds a GPU that is left alone, since the input does not show its use");
}

static void add_running(const Join *join, const KubePod *pod)
{
    Inventory *inventory = join->inventory;
    const KubeNode *source = kube_find_node(join->kube, pod->node);
    const InventoryNode *node = inventory_find_node(inventory, pod->node);
    for (int r = 0; r < pod->gpu->request_count && !(node && node->fault); r++) {
        const KubeRequest request = pod->gpu->requests[r];
        const char *profile =
            source && counts_instances(node) ? profile_on(join, source, request.resource) : NULL;
        if (profile)
            take(join, source, kube_pod_record(pod, profile), request);
        else
            inventory_note_owner(inventory, pod->space, pod->name,
                                 "left out: the input shows no instance for it on its node, %s%s",
                                 pod->node, source ? "" : "; run " KUBECTL_COMMAND);
    }
}

/* What a waiting pod means by nvidia.com/gpu, or by a site's own name, depends on the nodes that it
 * may run on. A whole GPU comes first, and then the smallest profile. */
static const char *profile_of_waiting(const Join *join, const KubePod *pod, const char *resource)
{
    const char *named = is_gpu(resource)
                            ? plugin_single_profile(join->inventory, pod->gpu->node_selector)
                            : plugin_profile(join->inventory, resource);
    if (named || pod->gpu->memory_mib)
        return pod->gpu->memory_mib && is_gpu(resource) ? NULL : named;
    const char *smallest = NULL;
    const char *elsewhere = NULL; /* on a node that it may not use */
    bool several = false;
    for (int n = 0; n < join->kube->node_count; n++) {
        const KubeNode *node = &join->kube->nodes[n];
        if (!field_count(field_find(node->capacity, resource)) ||
            !counts_instances(inventory_find_node(join->inventory, node->name)))
            continue;
        const char *profile = profile_on(join, node, resource);
        elsewhere = elsewhere ? elsewhere : profile;
        if (!profile || !selector_allows_node(pod->gpu, node->name, node->labels) ||
            !selector_tolerates(pod->gpu, node))
            continue;
        several |= smallest && strcmp(smallest, profile) != 0;
        if (!smallest || possible_models_mib(profile) < possible_models_mib(smallest))
            smallest = profile;
    }
    if (several)
        inventory_note_owner(join->inventory, pod->space, pod->name,
                             "would take one of several profiles; %s was kept", smallest);
    return smallest ? smallest : elsewhere ? elsewhere : is_gpu(resource) ? PROFILE_WHOLE : NULL;
}

static void add_waiting(const Join *join, const KubePod *pod)
{
    const KubeGpuPod *gpu = pod->gpu;
    const char *profiles[MODEL_MAX_PROFILES];
    for (int r = 0; r < gpu->request_count; r++) {
        profiles[r] = profile_of_waiting(join, pod, gpu->requests[r].resource);
        if (!profiles[r] || gpu->requests[r].count > MAX_POD_INSTANCES) {
            inventory_note_owner(
                join->inventory, pod->space, pod->name, "left out: it waits for %s",
                profiles[r] ? "more instances than a node has"
                            : "a resource, or a share of a GPU, that names no profile");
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

/* A gated pod has not asked the scheduler for anything yet. */
static void drop_gated(const Kube *kube, Inventory *inventory)
{
    int kept = 0;
    for (int i = 0; i < inventory->pending_count; i++) {
        const InstanceRecord *request = &inventory->pending[i];
        const KubePod *pod = kube_find_pod(kube, request->owner_namespace, request->owner);
        if (pod && pod->gpu && pod->gpu->gate)
            inventory_note_owner(
                inventory, pod->space, pod->name,
                "left out: it does not wait for a GPU, but at the scheduling gate %s",
                excerpt(pod->gpu->gate).text);
        else
            inventory->pending[kept++] = *request;
    }
    inventory->pending_count = kept;
}

void pod_instances_add(const Kube *kube, Inventory *inventory)
{
    const Join join = {kube, inventory, alloc_array(kube->node_count, sizeof(const char *))};
    for (int n = 0; n < kube->node_count; n++)
        join.singles[n] = plugin_single_profile(inventory, kube->nodes[n].labels);
    AUTO_FREE const char **profiles = kube_pod_profiles(kube, inventory, NULL);
    for (int p = 0; p < kube->pod_count && !faults_full(inventory->faults); p++) {
        const KubePod *pod = &kube->pods[p];
        if (!pod->gpu || pod->gpu->uses_class || profiles[p])
            continue;
        if (pod->node)
            add_running(&join, pod);
        else
            add_waiting(&join, pod);
    }
    for (int n = 0; n < kube->node_count; n++)
        settle_use(&join, &kube->nodes[n]);
    drop_gated(kube, inventory);
    free(join.singles);
}
