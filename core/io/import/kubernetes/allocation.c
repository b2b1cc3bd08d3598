#include "core/io/import/kubernetes/allocation.h"

#include <string.h>

#include "core/io/text/scan.h"

bool allocation_read(Inventory *inventory, const Value *record, const Value *pod,
                     InstanceRecord *instance)
{
    const char *typed = value_text_at(record, "profile");
    *instance = inventory_new_record(inventory_origin(inventory, record->line));
    instance->profile = inventory_profile(inventory, typed);
    instance->owner = inventory_string(inventory, value_text_at(pod, "name"));
    instance->owner_namespace = inventory_string(inventory, value_text_at(pod, "namespace"));
    return instance->profile ||
           faults_add(
               inventory->faults, record->line,
               "the allocation's profile, '%s', is missing or unknown; dump the whole object",
               excerpt(typed).text);
}

static int read_small(const Value *map, const char *key)
{
    const int number = value_int_at(map, key);
    return number <= SCAN_MAX_NUMBER ? number : INVENTORY_UNKNOWN;
}

bool allocation_read_placement(Inventory *inventory, const Value *placement,
                               InstanceRecord *instance)
{
    instance->start = read_small(placement, "start");
    instance->size = read_small(placement, "size");
    return instance->start != INVENTORY_UNKNOWN ||
           faults_add_at(inventory->faults, instance->origin,
                         "the allocation's start is missing; dump the whole object");
}

static bool may_be_same_owner(const InstanceRecord *a, const InstanceRecord *b)
{
    return !a->owner || !b->owner || strcmp(a->owner, b->owner) == 0;
}

void allocation_add(Inventory *inventory, InventoryNode *node, const char *uuid,
                    InstanceRecord instance)
{
    InventoryGpu *gpu = inventory_gpu_by_uuid(inventory, node, uuid, instance.origin);
    if (!gpu)
        return;
    if (gpu->use == USE_UNKNOWN)
        inventory_note(inventory, node->name,
                       "is known only by its allocations, so GPUs that have none are missing");
    const InstanceRecord *there = inventory_find_instance(gpu, instance.start);
    if (!there || !there->profile || strcmp(there->profile, instance.profile) != 0 ||
        !may_be_same_owner(there, &instance))
        inventory_add_instance(inventory, gpu, instance);
}

const ProfileTable *allocation_read_table(Inventory *inventory, const Value *entries)
{
    ProfileTable table = {0};
    for (const Value *entry = entries ? entries->first : NULL; entry; entry = entry->next) {
        ProfileName name;
        if (!profile_name_parse(*entry->key ? entry->key : value_text_at(entry, "profile"), &name))
            continue;
        /* Their IDs are NVML's own numbers, which nvidia-smi does not take. */
        ProfileRow *row = profile_table_row(&table, PROFILE_NO_ID, &name);
        for (const Value *each = value_items(value_get(entry, "placements")); row && each;
             each = each->next) {
            if (read_small(each, "start") >= 0 && read_small(each, "size") > 0)
                profile_row_add_start(row, read_small(each, "start"), read_small(each, "size"));
        }
    }
    return inventory_table(inventory, &table);
}

void allocation_add_gpu(Inventory *inventory, InventoryNode *node, const Value *entry,
                        const char *uuid, const char *product, const ProfileTable *table)
{
    InventoryGpu *gpu =
        inventory_gpu_by_uuid(inventory, node, uuid, inventory_origin(inventory, entry->line));
    if (!gpu)
        return;
    node->lists_all_gpus = true;
    gpu->use = USE_MIG;
    gpu->product = inventory_string(inventory, product);
    /* The node has one table, which applies only to cards of the same product as its first. */
    const char *first = node->gpus[0].product;
    if (!first || !gpu->product || strcmp(first, gpu->product) == 0)
        gpu->table = table;
}

InventoryNode *allocation_das_node(Inventory *inventory, const char *name, FileLine origin)
{
    InventoryNode *node = inventory_node(inventory, name, origin);
    node->manager = MANAGER_DAS;
    node->offer = OFFER_DAS;
    return node;
}

void allocation_read_resources(Inventory *inventory, InventoryNode *node, const Value *resources)
{
    const ProfileTable *table =
        allocation_read_table(inventory, value_get(resources, "migPlacement"));
    for (const Value *entry = value_items(value_get(resources, "nodeGpus"));
         entry && !faults_full(inventory->faults); entry = entry->next)
        allocation_add_gpu(inventory, node, entry, value_text_at(entry, "gpuUuid"),
                           value_text_at(entry, "gpuName"), table);
}
