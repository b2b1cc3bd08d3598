/* Instaslice objects, in the layouts of 2024 and 2025. Each describes one node in full. */
#include <string.h>

#include "core/io/import/kubernetes/allocation.h"
#include "core/io/import/kubernetes/gpu_sources.h"

static bool is_deleted(Inventory *inventory, const char *status, const InstanceRecord *instance)
{
    if (strcmp(status, "deleted") != 0)
        return false;
    inventory_note_owner(inventory, instance->owner_namespace, instance->owner,
                         "left out, because its instance has been deleted");
    return true;
}

/* An entry of `allocations` or `prepared`, which may both record one instance. */
static void read_entry_2024(Inventory *inventory, InventoryNode *node, const Value *entry,
                            const char *uuid_key)
{
    InstanceRecord instance;
    if (!allocation_read(inventory, entry, NULL, &instance))
        return;
    instance.owner = inventory_string(inventory, value_text_at(entry, "podName"));
    instance.owner_namespace = inventory_string(inventory, value_text_at(entry, "namespace"));
    if (!is_deleted(inventory, value_text_at(entry, "allocationStatus"), &instance) &&
        allocation_read_placement(inventory, entry, &instance))
        allocation_add(inventory, node, value_text_at(entry, uuid_key), instance);
}

static void read_2024(Inventory *inventory, InventoryNode *node, const Value *spec)
{
    const ProfileTable *table = allocation_read_table(inventory, value_get(spec, "migplacement"));
    for (const Value *gpu = value_members(value_get(spec, "MigGPUUUID"));
         gpu && !faults_full(inventory->faults); gpu = gpu->next)
        allocation_add_gpu(inventory, node, gpu, gpu->key, gpu->text, table);
    for (const Value *entry = value_members(value_get(spec, "allocations")); entry;
         entry = entry->next)
        read_entry_2024(inventory, node, entry, "gpuUUID");
    for (const Value *entry = value_members(value_get(spec, "prepared")); entry;
         entry = entry->next)
        read_entry_2024(inventory, node, entry, "parent");
}

static void read_request_2025(Inventory *inventory, InventoryNode *node, const Value *request,
                              const Value *result)
{
    InstanceRecord instance;
    if (!allocation_read(inventory, request, value_get(request, "podRef"), &instance))
        return;
    if (!instance.owner)
        instance.owner = inventory_string(inventory, request->key);
    if (!result) {
        instance.owner = instance.owner ? instance.owner : "request";
        inventory_add_pending(inventory, instance);
        return;
    }
    instance.origin.line = result->line;
    const char *status = value_text_at(result, "allocationStatus.allocationStatusDaemonset");
    if (!is_deleted(inventory, status, &instance) &&
        allocation_read_placement(inventory, value_get(result, "migPlacement"), &instance))
        allocation_add(inventory, node, value_text_at(result, "gpuUUID"), instance);
}

/* Its profile is not recorded, so its slices cannot be drawn; the GPU is kept out of plans. */
static void read_orphan_2025(Inventory *inventory, InventoryNode *node, const Value *result)
{
    if (strcmp(value_text_at(result, "allocationStatus.allocationStatusDaemonset"), "deleted") == 0)
        return;
    InventoryGpu *gpu = inventory_gpu_by_uuid(inventory, node, value_text_at(result, "gpuUUID"),
                                              inventory_origin(inventory, result->line));
    if (gpu)
        gpu->cordon_reason =
            "it has an instance with no request, so the instance's profile is unknown";
}

/* Requests and results are joined by the pod's UID. */
static void read_2025(Inventory *inventory, InventoryNode *node, const Value *object)
{
    const Value *all = value_at(object, "status.podAllocationResults");
    AUTO_FREE const Value **results = alloc_array(value_count(all), sizeof(const Value *));
    AUTO(keymap_free) KeyMap index = {0};
    int count = 0;
    for (const Value *result = value_members(all); result; result = result->next) {
        keymap_intern_name(&index, result->key, count);
        results[count++] = result;
    }
    allocation_read_resources(inventory, node, value_at(object, "status.nodeResources"));
    for (const Value *request = value_members(value_at(object, "spec.podAllocationRequests"));
         request; request = request->next) {
        const int at = keymap_get_name(&index, request->key);
        read_request_2025(inventory, node, request, at < 0 ? NULL : results[at]);
        if (at >= 0)
            results[at] = NULL;
    }
    for (int i = 0; i < count; i++) {
        if (results[i])
            read_orphan_2025(inventory, node, results[i]);
    }
}

void instaslice_read(Inventory *inventory, const Value *object)
{
    const Value *spec = value_get(object, "spec") ? value_get(object, "spec") : object;
    const char *name = value_text_at(object, "metadata.name");
    if (!*name)
        name = value_text_at(value_members(value_get(spec, "allocations")), "nodename");
    if (!*name)
        name = inventory_name_after_file(inventory, inventory->faults->path);
    InventoryNode *node =
        allocation_das_node(inventory, name, inventory_origin(inventory, object->line));
    inventory_begin_node(inventory);
    read_2024(inventory, node, spec);
    read_2025(inventory, node, object);
    inventory_end_node(inventory, node->name);
}
