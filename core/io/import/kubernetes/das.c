/* DAS, the successor of InstaSlice: a NodeAccelerator for each node and an AllocationClaim for each
 * instance. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/allocation.h"
#include "core/io/import/kubernetes/gpu_sources.h"

typedef struct DasClaim {
    InstanceRecord instance;
    const char *node;
    const char *gpu_uuid;
    const char *pod; /* unique in the cluster */
    bool is_staged;  /* tentative: one exists on every candidate node until the pod is bound */
} DasClaim;

void das_read_node(Das *das, Inventory *inventory, const Value *object)
{
    InventoryNode *node = allocation_das_node(inventory, value_text_at(object, "metadata.name"),
                                              inventory_origin(inventory, object->line));
    keymap_intern_name(&das->nodes, node->name, 0);
    inventory_begin_node(inventory);
    allocation_read_resources(inventory, node, value_at(object, "status.nodeResources"));
    inventory_end_node(inventory, node->name);
}

void das_read_claim(Das *das, Inventory *inventory, const Value *object)
{
    const Value *spec = value_get(object, "spec") ? value_get(object, "spec") : object;
    const Value *pod = value_get(spec, "podRef");
    DasClaim claim = {.is_staged = strcmp(value_text_at(object, "status.state"), "staged") == 0};
    claim.node = inventory_node_name(inventory, value_text_at(spec, "nodename"));
    inventory_begin_node(inventory);
    if (allocation_read(inventory, spec, pod, &claim.instance))
        allocation_read_placement(inventory, value_get(spec, "migPlacement"), &claim.instance);
    if (!inventory_end_node(inventory, claim.node))
        return;
    if (!claim.instance.owner)
        claim.instance.owner = inventory_string(inventory, value_text_at(object, "metadata.name"));
    if (!claim.instance.owner)
        claim.instance.owner = "claim";
    AUTO(text_free) Text key = {0};
    text_addf(&key, "%s\n%s", claim.instance.owner_namespace ? claim.instance.owner_namespace : "",
              claim.instance.owner);
    claim.pod = arena_string(&inventory->arena, text_string(&key));
    claim.gpu_uuid = inventory_string(inventory, value_text_at(spec, "gpuUUID"));
    ARRAY_PUSH(das->claims, das->claim_count, das->claim_capacity, claim);
}

/* A pod with only staged claims is pending. It has the same claims on each node: use the first. */
static void add_staged(const Das *das, Inventory *inventory, KeyMap *first_claims)
{
    for (int c = 0; c < das->claim_count; c++) {
        const DasClaim *claim = &das->claims[c];
        if (!claim->is_staged)
            continue;
        const DasClaim *first = &das->claims[keymap_intern_name(first_claims, claim->pod, c)];
        if (!first->is_staged) {
            inventory_note_owner(inventory, claim->instance.owner_namespace, claim->instance.owner,
                                 "is bound, so its leftover staged claims were ignored");
        } else if (strcmp(first->node, claim->node) == 0) {
            inventory_note_owner(inventory, claim->instance.owner_namespace, claim->instance.owner,
                                 "is pending: its claims are only staged");
            inventory_add_pending(inventory, claim->instance);
        }
    }
}

void das_finish(Das *das, Inventory *inventory)
{
    AUTO(keymap_free) KeyMap first_claims = {0};
    for (int c = 0; c < das->claim_count && !faults_full(inventory->faults); c++) {
        const DasClaim *claim = &das->claims[c];
        if (claim->is_staged)
            continue;
        keymap_intern_name(&first_claims, claim->pod, c);
        inventory_begin_node(inventory);
        allocation_add(inventory,
                       allocation_das_node(inventory, claim->node, claim->instance.origin),
                       claim->gpu_uuid, claim->instance);
        inventory_end_node(inventory, claim->node);
    }
    add_staged(das, inventory, &first_claims);
    if (!das->claim_count && !inventory->options->assume_free)
        inventory_cordon_nodes(inventory, &das->nodes,
                               "only AllocationClaims show what exists, and the input has none; "
                               "run 'kubectl get nodeaccelerators,allocationclaims -A -o json' or, "
                               "if there are none, give --assume-free");
}

void das_free(Das *das)
{
    free(das->claims);
    keymap_free(&das->nodes);
}
