#include "core/io/import/kubernetes/hami.h"

#include <string.h>

#include "core/io/import/kubernetes/allocation.h"
#include "core/io/yaml/document.h"

typedef struct {
    Inventory *inventory;
    const Value *pod;
    int line; /* of its annotation */
} Reading;

static bool read_annotation(void *context, const Value *list)
{
    const Reading *reading = context;
    Inventory *inventory = reading->inventory;
    const FileLine origin = {inventory->faults->path, reading->line};
    const char *node = value_text_at(reading->pod, "spec.nodeName");
    for (const Value *item = value_items(list); item; item = item->next) {
        Value placed = *item;
        placed.line = origin.line;
        InstanceRecord instance;
        if (!allocation_read(inventory, &placed, value_get(reading->pod, "metadata"), &instance) ||
            !allocation_read_placement(inventory, value_get(item, "placement"), &instance))
            return false;
        if (*node)
            allocation_add(inventory, inventory_node(inventory, node, origin),
                           value_text_at(item, "gpuUUID"), instance);
        else if (instance.owner)
            inventory_add_pending(inventory, instance);
    }
    return true;
}

bool hami_read_pod(Inventory *inventory, const Value *pod)
{
    const Value *annotation =
        value_get(value_at(pod, "metadata.annotations"), "hami.io/vgpu-mig-allocations");
    const char *phase = value_text_at(pod, "status.phase");
    if (!annotation || strcmp(phase, "Succeeded") == 0 || strcmp(phase, "Failed") == 0)
        return false;
    Reading reading = {inventory, pod, annotation->line};
    const DocumentSink sink = {.context = &reading, .document = read_annotation};
    Faults syntax = {0};
    document_read((Span){annotation->text, strlen(annotation->text)}, &sink, &syntax);
    if (syntax.count)
        faults_add(inventory->faults, annotation->line,
                   "the annotation of HAMi is not valid JSON; dump the pod again");
    faults_clear(&syntax);
    return true;
}

void hami_read_allocation(Inventory *inventory, const Value *allocation)
{
    InstanceRecord instance;
    if (allocation_read(inventory, allocation, NULL, &instance) &&
        allocation_read_placement(inventory, value_get(allocation, "placement"), &instance))
        allocation_add(inventory, inventory_node(inventory, "node", instance.origin),
                       value_text_at(allocation, "gpuUUID"), instance);
}
