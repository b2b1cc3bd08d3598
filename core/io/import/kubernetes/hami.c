/* HAMi from v2.10 on, which records each pod's instances as JSON in an annotation. */
#include <string.h>

#include "core/io/import/kubernetes/allocation.h"
#include "core/io/import/kubernetes/gpu_sources.h"
#include "core/io/yaml/document.h"

typedef struct {
    Inventory *inventory;
    const KubePod *pod;
} Reading;

static void add_instance(Inventory *inventory, const char *name, const Value *item,
                         InstanceRecord instance)
{
    InventoryNode *node = inventory_node(inventory, name, instance.origin);
    node->manager = MANAGER_HAMI;
    node->offer = OFFER_HAMI;
    allocation_add(inventory, node, value_text_at(item, "gpuUUID"), instance);
}

static bool read_annotation(void *context, const Value *list)
{
    const Reading *reading = context;
    Inventory *inventory = reading->inventory;
    const KubePod *pod = reading->pod;
    for (const Value *item = value_items(list); item; item = item->next) {
        Value placed = *item;
        placed.line = pod->origin.line;
        InstanceRecord instance;
        if (!allocation_read(inventory, &placed, NULL, &instance) ||
            !allocation_read_placement(inventory, value_get(item, "placement"), &instance))
            return false;
        instance.owner = pod->name;
        instance.owner_namespace = pod->space;
        if (pod->node)
            add_instance(inventory, pod->node, item, instance);
        else
            inventory_add_pending(inventory, instance);
    }
    return true;
}

void hami_add_pods(const Kube *kube, Inventory *inventory)
{
    const char *path = inventory->faults->path;
    for (int p = 0; p < kube->pod_count && !faults_full(inventory->faults); p++) {
        const KubePod *pod = &kube->pods[p];
        const char *text = pod->gpu ? field_find(pod->gpu->annotations, HAMI_ALLOCATIONS) : NULL;
        if (!text)
            continue;
        Reading reading = {inventory, pod};
        const DocumentSink sink = {.context = &reading, .document = read_annotation};
        Faults syntax = {0};
        inventory->faults->path = pod->origin.path;
        inventory_begin_node(inventory);
        document_read((Span){text, strlen(text)}, &sink, &syntax);
        if (syntax.count)
            faults_add_at(inventory->faults, pod->origin,
                          "the annotation of HAMi is not valid JSON; dump the pod again");
        faults_clear(&syntax);
        if (!pod->node)
            faults_clear(inventory->faults); /* it holds nothing, and is left out with a note */
        inventory_end_node(inventory, pod->node);
    }
    inventory->faults->path = path;
}

void hami_read_allocation(Inventory *inventory, const Value *allocation)
{
    InstanceRecord instance;
    if (allocation_read(inventory, allocation, NULL, &instance) &&
        allocation_read_placement(inventory, value_get(allocation, "placement"), &instance))
        add_instance(inventory, "node", allocation, instance);
}
