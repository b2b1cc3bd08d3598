/* Joins the claims to the devices of the slices, and adds both to the inventory. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/dra/dra.h"

typedef struct {
    int generation; /* the newest */
    int slices_seen;
    int slices_expected;
} Pool;

/* Where a current device is, and whether a claim holds it. */
typedef struct {
    InventoryNode *node; /* NULL if the device is out of date, repeated or on no GPU */
    int gpu;
    bool is_allocated;
} DeviceLocation;

typedef struct {
    Dra *dra;
    Inventory *inventory;
    Pool *pools;
    KeyMap pool_index;
    DeviceLocation *locations; /* by device */
    KeyMap device_index;
    Text key;
} Join;

static const char *device_key(Join *join, const char *pool, const char *device)
{
    text_addf(text_clear(&join->key), "%s\n%s", pool, device);
    return text_string(&join->key);
}

static void find_generations(Join *join)
{
    for (int s = 0; s < join->dra->slice_count; s++) {
        const DraSlice *slice = &join->dra->slices[s];
        Pool *pool = &join->pools[keymap_intern_name(&join->pool_index, slice->pool, s)];
        if (!pool->slices_seen || slice->generation > pool->generation)
            *pool = (Pool){slice->generation, 0, slice->slices_in_pool};
        pool->slices_seen += slice->generation == pool->generation;
    }
}

static InventoryGpu *find_gpu(Inventory *inventory, InventoryNode *node, const DraDevice *device)
{
    const FileLine origin = device->instance.origin;
    if (device->minor == INVENTORY_UNKNOWN)
        return inventory_gpu_by_uuid(inventory, node, device->gpu_uuid, origin);
    /* nvidia-smi -L in the same input gives the true index. */
    const int listed = inventory_find_uuid(node, device->gpu_uuid);
    if (node->lists_all_gpus && listed != INVENTORY_UNKNOWN)
        return &node->gpus[listed];
    inventory_note(inventory, NULL,
                   "GPUs are numbered by their device minor, which need not be their nvidia-smi "
                   "index; use their UUIDs, or check with 'nvidia-smi -q'");
    InventoryGpu *gpu = inventory_gpu(inventory, node, device->minor, origin);
    if (!gpu || !gpu->uuid || !device->gpu_uuid || strcmp(gpu->uuid, device->gpu_uuid) == 0)
        return gpu;
    faults_add_at(inventory->faults, origin,
                  "device '%s' is on %s, but %s is %s elsewhere in the input; give dumps of one "
                  "cluster at one moment",
                  excerpt(device->name).text, excerpt(device->gpu_uuid).text,
                  inventory_gpu_name(node, gpu).text, excerpt(gpu->uuid).text);
    return NULL;
}

static bool check_placement(Inventory *inventory, const DraDevice *device)
{
    const InstanceRecord *instance = &device->instance;
    if (instance->start != INVENTORY_UNKNOWN &&
        (instance->profile || instance->id != PROFILE_NO_ID))
        return true;
    return faults_add_at(inventory->faults, instance->origin,
                         "the start or the profile of device '%s' is missing; " DRA_ADVICE
                         " and import all of it",
                         excerpt(device->name).text);
}

static bool has_taint_rule(Join *join, const char *pool, const char *device)
{
    bool found = false;
    for (int named = 0; named < 4 && join->dra->tainted.count; named++)
        found |= keymap_get_name(&join->dra->tainted, device_key(join, named & 1 ? pool : "",
                                                                 named & 2 ? device : "")) >= 0;
    return found;
}

static void add_device(Join *join, const DraSlice *slice, InventoryNode *node, int index)
{
    Inventory *inventory = join->inventory;
    const DraDevice *device = &join->dra->devices[index];
    if (keymap_intern_name(&join->device_index, device_key(join, slice->pool, device->name),
                           index) != index)
        return;
    if (device->minor == INVENTORY_UNKNOWN && !device->gpu_uuid) {
        inventory_note(inventory, device->name, "ignored, because it names no GPU");
        return;
    }
    InventoryGpu *gpu = find_gpu(inventory, node, device);
    if (!gpu || (device->is_mig && !check_placement(inventory, device)))
        return;
    join->locations[index] = (DeviceLocation){node, (int)(gpu - node->gpus), false};
    gpu->uuid = gpu->uuid ? gpu->uuid : device->gpu_uuid;
    gpu->product = gpu->product ? gpu->product : device->product;
    if (device->is_mig || gpu->use == USE_UNKNOWN)
        gpu->use = device->is_mig ? USE_MIG : USE_WHOLE;
    node->offer = OFFER_CLAIMS;
    if (node->manager != MANAGER_DRA_DYNAMIC)
        node->manager = device->is_dynamic ? MANAGER_DRA_DYNAMIC : MANAGER_DRA_STATIC;

    const Pool *pool = &join->pools[keymap_get_name(&join->pool_index, slice->pool)];
    if (device->is_tainted || has_taint_rule(join, slice->pool, device->name))
        gpu->cordon_reason = "one of its devices has a taint that stops scheduling";
    else if (pool->slices_seen < pool->slices_expected)
        gpu->cordon_reason = "some ResourceSlices of its pool are missing; dump them all again";
    else if (device->is_dynamic && !join->dra->lists_claims && !join->dra->shows_use &&
             !inventory->options->assume_free)
        gpu->cordon_reason =
            "under dynamic MIG only ResourceClaims show what exists, and the input has "
            "none; add them or, if there are none, give --assume-free";
}

/* Dynamic MIG offers every legal placement, which describes even a card not in the catalog. */
static void add_tables(Join *join, const DraSlice *slice, InventoryNode *node)
{
    AUTO_FREE ProfileTable *tables = NULL;
    for (int d = slice->first_device; d < slice->first_device + slice->device_count; d++) {
        const InstanceRecord *offer = &join->dra->devices[d].instance;
        ProfileName name;
        if (!join->locations[d].node || !join->dra->devices[d].is_dynamic || !offer->profile ||
            offer->size < 1 || !profile_name_parse(offer->profile, &name))
            continue;
        if (!tables)
            tables = alloc_array(node->gpu_count, sizeof *tables);
        ProfileRow *row = profile_table_row(&tables[join->locations[d].gpu], offer->id, &name);
        if (row)
            profile_row_add_start(row, offer->start, offer->size);
    }
    for (int i = 0; tables && i < node->gpu_count; i++) {
        if (!node->gpus[i].table)
            node->gpus[i].table = inventory_table(join->inventory, &tables[i]);
    }
}

static void add_slice(Join *join, const DraSlice *slice)
{
    Inventory *inventory = join->inventory;
    const Pool *pool = &join->pools[keymap_get_name(&join->pool_index, slice->pool)];
    if (slice->generation < pool->generation) {
        inventory_note(inventory, slice->pool, "slices of an older generation were ignored");
        return;
    }
    InventoryNode *node = inventory_node(inventory, slice->node, slice->origin);
    inventory_begin_node(inventory);
    for (int i = 0; i < slice->device_count && !faults_full(inventory->faults); i++)
        add_device(join, slice, node, slice->first_device + i);
    inventory_end_node(inventory, node->name);
    add_tables(join, slice, node);
}

static void allocate_device(Inventory *inventory, InventoryGpu *gpu, const DraDevice *device,
                            const DraAllocation *allocation)
{
    if (!device->is_mig) {
        gpu->use = USE_WHOLE;
        InstanceRecord *whole = inventory_whole_instance(inventory, gpu);
        if (whole && !whole->owner) {
            whole->owner = allocation->holder.owner;
            whole->owner_namespace = allocation->holder.owner_namespace;
            return;
        }
        gpu->cordon_reason = "a claim holds it whole, but others hold it or a part of it too";
        inventory_pin(inventory, allocation->holder.owner_namespace, allocation->holder.owner,
                      "another claim holds its GPU too");
        if (whole)
            inventory_pin(inventory, whole->owner_namespace, whole->owner,
                          "another claim holds its GPU too");
        return;
    }
    InstanceRecord instance = device->instance;
    InstanceRecord *there = inventory_find_instance(gpu, instance.start);
    if (there && there->id == instance.id && there->owner) {
        inventory_note_owner(
            inventory, allocation->holder.owner_namespace, allocation->holder.owner,
            "shares an instance with another claim; the workload is named after that one");
        inventory_pin(inventory, there->owner_namespace, there->owner,
                      "another claim shares its instance");
        return;
    }
    if (there && there->id == instance.id) { /* nvidia-smi listed it too */
        there->owner = allocation->holder.owner;
        there->owner_namespace = allocation->holder.owner_namespace;
        return;
    }
    instance.origin = allocation->holder.origin;
    instance.owner = allocation->holder.owner;
    instance.owner_namespace = allocation->holder.owner_namespace;
    instance.profile = instance.profile ? instance.profile : allocation->holder.profile;
    inventory_add_instance(inventory, gpu, instance);
}

/* No slice lists the device, so its GPU and placement are read from its name. */
static void add_unlisted_allocation(Inventory *inventory, const DraAllocation *allocation)
{
    const DraDevice device =
        dra_device_from_name(inventory, allocation->device, allocation->holder.origin);
    InventoryNode *node = inventory_node(inventory, allocation->node, allocation->holder.origin);
    if (device.minor == INVENTORY_UNKNOWN && node->gpu_count) {
        inventory_cordon(node,
                         "a claim holds a device there that no ResourceSlice lists; " DRA_ADVICE);
        inventory_note_owner(inventory, allocation->holder.owner_namespace,
                             allocation->holder.owner,
                             "left out: no ResourceSlice lists its device");
        return;
    }
    if (device.minor == INVENTORY_UNKNOWN) {
        faults_add_at(inventory->faults, allocation->holder.origin,
                      "the ResourceSlice with device '%s' is missing; " DRA_ADVICE,
                      excerpt(allocation->device).text);
        return;
    }
    InventoryGpu *gpu = find_gpu(inventory, node, &device);
    node->offer = OFFER_CLAIMS;
    if (!gpu || (device.is_mig && !check_placement(inventory, &device)))
        return;
    if (!inventory->options->assume_free)
        gpu->cordon_reason =
            "a claim holds a device there that no ResourceSlice lists, so it may have "
            "other instances; add the slices, or give --assume-free";
    allocate_device(inventory, gpu, &device, allocation);
}

static void add_allocation(Join *join, DraAllocation *allocation)
{
    const int index = keymap_get_name(&join->device_index,
                                      device_key(join, allocation->pool, allocation->device));
    if (index < 0) {
        inventory_begin_node(join->inventory);
        add_unlisted_allocation(join->inventory, allocation);
        inventory_end_node(join->inventory, allocation->node);
        return;
    }
    DeviceLocation *location = &join->locations[index];
    location->is_allocated = true;
    if (join->dra->devices[index].instance.profile)
        allocation->holder.profile = join->dra->devices[index].instance.profile;
    if (location->node)
        allocate_device(join->inventory, &location->node->gpus[location->gpu],
                        &join->dra->devices[index], allocation);
}

/* A static instance takes its slices whether or not a pod uses it. */
static void add_unclaimed(Join *join)
{
    for (int d = 0; d < join->dra->device_count; d++) {
        const DraDevice *device = &join->dra->devices[d];
        const DeviceLocation *location = &join->locations[d];
        if (!location->node || location->is_allocated || device->is_dynamic)
            continue;
        InventoryGpu *gpu = &location->node->gpus[location->gpu];
        if (!device->is_mig) {
            InstanceRecord *whole =
                join->dra->shows_use ? inventory_whole_instance(join->inventory, gpu) : NULL;
            if (whole && whole->use == INSTANCE_UNKNOWN)
                whole->use = INSTANCE_IDLE;
            continue;
        }
        InstanceRecord *there = inventory_find_instance(gpu, device->instance.start);
        InstanceRecord instance = device->instance;
        instance.use = join->dra->shows_use ? INSTANCE_IDLE : INSTANCE_UNKNOWN;
        if (there && there->id == instance.id)
            there->use = there->use == INSTANCE_UNKNOWN ? instance.use : there->use;
        else
            inventory_add_instance(join->inventory, gpu, instance);
        if (!join->dra->shows_use)
            inventory_note(join->inventory, location->node->name,
                           "ResourceClaims are missing from the input, so its instances count as "
                           "running, and are named by GPU and start; " DRA_ADVICE);
    }
}

void dra_join(Dra *dra, Inventory *inventory)
{
    Join join = {.dra = dra,
                 .inventory = inventory,
                 .pools = alloc_array(dra->slice_count, sizeof(Pool)),
                 .locations = alloc_array(dra->device_count, sizeof(DeviceLocation))};
    find_generations(&join);
    for (int s = 0; s < dra->slice_count && !faults_full(inventory->faults); s++)
        add_slice(&join, &dra->slices[s]);
    for (int h = 0; h < dra->allocation_count && !faults_full(inventory->faults); h++)
        add_allocation(&join, &dra->allocations[h]);
    add_unclaimed(&join);
    inventory_cordon_nodes(inventory, &dra->doubtful_nodes,
                           "a pod there has a ResourceClaim that is not in the input; " DRA_ADVICE);
    free(join.pools);
    free(join.locations);
    keymap_free(&join.pool_index);
    keymap_free(&join.device_index);
    text_free(&join.key);
}
