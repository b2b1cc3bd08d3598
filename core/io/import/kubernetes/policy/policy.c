#include "core/io/import/kubernetes/policy/policy.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/policy/allowed_nodes.h"
#include "core/io/import/kubernetes/policy/ownership.h"
#include "core/io/import/kubernetes/policy/service_limits.h"

static void place_node(Inventory *inventory, const KubeNode *source)
{
    static const char *const pool_labels[] = {
        "cloud.google.com/gke-nodepool", "eks.amazonaws.com/nodegroup",
        "kubernetes.azure.com/agentpool", "karpenter.sh/nodepool"};
    InventoryNode *node = inventory_find_node(inventory, source->name);
    if (!node)
        return;
    if (kube_node_zone(source))
        node->zone = inventory_node_name(inventory, kube_node_zone(source));
    for (int i = 0; i < COUNT_OF(pool_labels) && !node->pool; i++) {
        const char *pool = field_text(source->labels, pool_labels[i]);
        node->pool = *pool ? inventory_node_name(inventory, pool) : NULL;
    }
    for (const Value *taint = value_items(source->taints); taint; taint = taint->next)
        node->steered |= field_is(taint, "key", STEERING_TAINT);
    if (node->steered)
        inventory_note(inventory, node->name,
                       "closed by the taint " STEERING_TAINT
                       ": a plan is being carried out, or its "
                       "script was killed; run that script again");
    if (source->cordon_reason)
        inventory_cordon(node, source->cordon_reason);
}

static bool has_limits(const Service *service)
{
    return service->max_per[LEVEL_NODE] != NO_LIMIT || service->max_per[LEVEL_ZONE] != NO_LIMIT ||
           service->max_unavailable != NO_LIMIT;
}

/* A job's pods are not replicas, unless a limit needs them to be. */
static void attach_services(PodSets *sets)
{
    for (const PodSet *set = sets->sets; set != END_OF(sets->sets, sets->count); set++) {
        for (int m = set->first; set->service && m >= 0; m = sets->members[m].next) {
            OwnerRules *rules = sets->members[m].rules;
            if (!rules->job || has_limits(set->service))
                rules->service = set->service;
        }
    }
}

void policy_apply(const Kube *kube, Inventory *inventory)
{
    for (int n = 0; n < kube->node_count; n++)
        place_node(inventory, &kube->nodes[n]);
    if (!kube->pod_count)
        return;
    const char **profiles =
        kube_pod_profiles(kube, inventory, "its pod is not in the input, so its rules are unknown");
    PodSets sets = {.kube = kube, .inventory = inventory, .topology.kube = kube};
    ownership_apply(&sets, profiles);
    service_limits_apply(&sets);
    allowed_nodes_apply(&sets);
    attach_services(&sets);
    pod_sets_free(&sets);
    free(profiles);
}
