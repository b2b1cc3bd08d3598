#include "core/io/import/inventory/inventory.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/disk/file.h"
#include "core/model/name.h"

void inventory_note(Inventory *inventory, const char *subject, const char *format, ...)
{
    AUTO(text_free) Text message = {0};
    TEXT_ADD_ARGUMENTS(&message, format);
    note_list_add(&inventory->notes, subject, text_string(&message));
}

void inventory_note_owner(Inventory *inventory, const char *space, const char *owner,
                          const char *format, ...)
{
    AUTO(text_free) Text name = owner_name(space, owner);
    AUTO(text_free) Text message = {0};
    TEXT_ADD_ARGUMENTS(&message, format);
    note_list_add(&inventory->notes, text_string(&name), text_string(&message));
}

void inventory_script_mark(Inventory *inventory, const char *kind, const char *name,
                           const char *noun, const char *mark)
{
    const bool at_work = strcmp(mark, "migplan/cordoned") != 0;
    if (inventory->script_at_work || (inventory->script_mark && !at_work))
        return;
    AUTO(text_free)
    Text words =
        text_format("the %s %s has the %s %s", kind, excerpt(name).text, noun, excerpt(mark).text);
    inventory->script_mark = inventory_string(inventory, words.bytes);
    inventory->script_at_work = at_work;
}

void inventory_begin_node(Inventory *inventory)
{
    inventory->input_faults = inventory->faults;
    inventory->node_faults.path = inventory->faults->path;
    inventory->faults = &inventory->node_faults;
}

bool inventory_end_node(Inventory *inventory, const char *name)
{
    Faults *own = inventory->faults;
    inventory->faults = inventory->input_faults;
    inventory->input_faults = NULL;
    if (!own->count)
        return true;
    InventoryNode *node = inventory_node(inventory, name, own->kept[0].origin);
    if (!node->fault) {
        node->fault = arena_string(&inventory->arena, own->kept[0].message);
        node->fault_origin = own->kept[0].origin;
    }
    faults_clear(own);
    return false;
}

/* A cluster over a limit is not the fault of the node that happens to be read. */
static Faults *input_faults(const Inventory *inventory)
{
    return inventory->input_faults ? inventory->input_faults : inventory->faults;
}

FileLine inventory_origin(const Inventory *inventory, int line)
{
    return (FileLine){inventory->faults->path, line};
}

const char *inventory_string(Inventory *inventory, const char *text)
{
    if (!text || !*text)
        return NULL;
    AUTO(text_free) Text cleaned = {0};
    name_from_text(text, &cleaned);
    return cleaned.length ? arena_string(&inventory->arena, cleaned.bytes) : NULL;
}

const char *inventory_profile(Inventory *inventory, const char *text)
{
    ProfileName name;
    return profile_name_parse(text, &name) ? arena_string(&inventory->arena, name.canonical) : NULL;
}

const ProfileTable *inventory_table(Inventory *inventory, const ProfileTable *table)
{
    if (!table->row_count)
        return NULL;
    const size_t used =
        offsetof(ProfileTable, rows) + (size_t)table->row_count * sizeof(ProfileRow);
    const int index = keymap_intern(&inventory->table_index, table, used, inventory->table_count);
    if (index == inventory->table_count) {
        ProfileTable *copy = arena_alloc(&inventory->arena, sizeof *copy);
        *copy = *table;
        inventory->tables = alloc_reserve(inventory->tables, &inventory->table_capacity, index + 1,
                                          sizeof(const ProfileTable *));
        inventory->tables[inventory->table_count++] = copy;
    }
    return inventory->tables[index];
}

const char *inventory_node_name(Inventory *inventory, const char *text)
{
    AUTO(text_free) Text cleaned = {0};
    name_node_from_text(text, &cleaned);
    return arena_string(&inventory->arena, cleaned.bytes);
}

InventoryNode *inventory_find_node(const Inventory *inventory, const char *name)
{
    AUTO(text_free) Text cleaned = {0};
    name_node_from_text(name, &cleaned);
    const int index = keymap_get_name(&inventory->node_index, cleaned.bytes);
    return index < 0 ? NULL : inventory->nodes[index];
}

InventoryNode *inventory_node(Inventory *inventory, const char *name, FileLine origin)
{
    AUTO(text_free) Text cleaned = {0};
    name_node_from_text(name, &cleaned);
    const int index =
        keymap_intern_name(&inventory->node_index, cleaned.bytes, inventory->node_count);
    if (index == inventory->node_count) {
        InventoryNode *node = arena_alloc(&inventory->arena, sizeof *node);
        *node = (InventoryNode){.name = arena_string(&inventory->arena, cleaned.bytes),
                                .origin = origin,
                                .number = index,
                                .in_cluster = NO_NODE};
        inventory->nodes = alloc_reserve(inventory->nodes, &inventory->node_capacity, index + 1,
                                         sizeof(InventoryNode *));
        inventory->nodes[inventory->node_count++] = node;
    }
    return inventory->nodes[index];
}

void inventory_rename_node(Inventory *inventory, InventoryNode *node, const char *name)
{
    node->name = inventory_node_name(inventory, name);
    keymap_intern_name(&inventory->node_index, node->name, node->number);
}

void inventory_cordon_nodes(Inventory *inventory, const KeyMap *names, const char *reason)
{
    for (int n = 0; n < inventory->node_count; n++) {
        if (keymap_get_name(names, inventory->nodes[n]->name) >= 0)
            inventory_cordon(inventory->nodes[n], reason);
    }
}

void inventory_cordon(InventoryNode *node, const char *reason)
{
    for (int i = 0; i < node->gpu_count; i++) {
        if (!node->gpus[i].cordon_reason)
            node->gpus[i].cordon_reason = reason;
    }
}

/* Removes only the usual endings, since a host's name has dots too. */
static void add_file_stem(const char *path, Text *out)
{
    static const char *const endings[] = {".txt",  ".log", ".out",  ".lgi", ".smi",  ".xml",
                                          ".prom", ".csv", ".yaml", ".yml", ".json", ".text"};
    if (strcmp(path, file_label("-")) == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0)
        path = "node";
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    size_t length = strlen(name);
    for (int i = 0; dot && i < COUNT_OF(endings); i++) {
        if (strcasecmp(dot, endings[i]) == 0)
            length = (size_t)(dot - name);
    }
    text_add_bytes(out, name, length);
}

const char *inventory_name_after_file(Inventory *inventory, const char *path)
{
    AUTO(text_free) Text stem = {0};
    AUTO(text_free) Text name = {0};
    add_file_stem(path, &stem);
    text_add(&name, text_string(&stem));
    for (int number = 2; inventory_find_node(inventory, text_string(&name)); number++)
        text_addf(text_clear(&name), "%s-%d", excerpt(text_string(&stem)).text, number);
    if (name.length != stem.length)
        inventory_note(inventory, path, "named %s, since another node has the file's name",
                       text_string(&name));
    return arena_string(&inventory->arena, text_string(&name));
}

InventoryGpu *inventory_gpu(Inventory *inventory, InventoryNode *node, int index, FileLine origin)
{
    if (index >= INVENTORY_MAX_NODE_GPUS) {
        faults_add_at(inventory->faults, origin,
                      "%s is over the limit of %d GPUs on an imported node", node->name,
                      INVENTORY_MAX_NODE_GPUS);
        return NULL;
    }
    if (index - node->gpu_count >= CLUSTER_MAX_GPUS - inventory->gpu_count) {
        faults_add_at(input_faults(inventory), origin,
                      "the cluster is over the limit of %d GPUs; split it", CLUSTER_MAX_GPUS);
        return NULL;
    }
    for (; node->gpu_count <= index; inventory->gpu_count++)
        ARRAY_PUSH(node->gpus, node->gpu_count, node->gpu_capacity,
                   (InventoryGpu){.origin = origin, .model = INVENTORY_UNKNOWN});
    return &node->gpus[index];
}

int inventory_find_uuid(const InventoryNode *node, const char *uuid)
{
    for (int i = 0; uuid && i < node->gpu_count; i++) {
        if (node->gpus[i].uuid && strcmp(node->gpus[i].uuid, uuid) == 0)
            return i;
    }
    return INVENTORY_UNKNOWN;
}

InventoryGpu *inventory_gpu_by_uuid(Inventory *inventory, InventoryNode *node, const char *uuid,
                                    FileLine origin)
{
    uuid = inventory_string(inventory, uuid);
    if (!uuid) {
        faults_add_at(inventory->faults, origin,
                      "the GPU's UUID is missing; dump the whole object");
        return NULL;
    }
    const int known = inventory_find_uuid(node, uuid);
    if (known != INVENTORY_UNKNOWN)
        return &node->gpus[known];
    InventoryGpu *gpu = inventory_gpu(inventory, node, node->gpu_count, origin);
    if (gpu)
        gpu->uuid = uuid;
    node->assumed |= ASSUMED_GPU_NUMBERS;
    inventory_note(inventory, NULL,
                   "GPUs are numbered in the order of the input, which need not be nvidia-smi's; "
                   "use their UUIDs");
    return gpu;
}

Excerpt inventory_gpu_name(const InventoryNode *node, const InventoryGpu *gpu)
{
    AUTO(text_free) Text name = text_format("%s/%d", node->name, (int)(gpu - node->gpus));
    return excerpt(text_string(&name));
}

InstanceRecord inventory_new_record(FileLine origin)
{
    return (InstanceRecord){.origin = origin,
                            .id = PROFILE_NO_ID,
                            .start = INVENTORY_UNKNOWN,
                            .size = INVENTORY_UNKNOWN,
                            .instance_id = INVENTORY_UNKNOWN};
}

static bool count_workload(Inventory *inventory, FileLine origin)
{
    if (inventory->workload_count == CLUSTER_MAX_WORKLOADS)
        return faults_add_at(input_faults(inventory), origin,
                             "the cluster is over the limit of %d workloads; split it",
                             CLUSTER_MAX_WORKLOADS);
    inventory->workload_count++;
    return true;
}

void inventory_add_instance(Inventory *inventory, InventoryGpu *gpu, InstanceRecord instance)
{
    /* One dump may show a card, and a later one its instances. */
    if (!inventory_has_mig_instances(gpu))
        gpu->instances = NULL;
    /* In order of start. */
    int count = 0;
    InstanceRecord **link = &gpu->instances;
    for (InstanceRecord *each = gpu->instances; each; each = each->next, count++) {
        if (each->start <= instance.start)
            link = &each->next;
    }
    /* One more than can fit is enough to show the fault, and keeps this list short. */
    if (count > MODEL_MAX_SLICES || !count_workload(inventory, instance.origin))
        return;
    instance.next = *link;
    *link = arena_alloc(&inventory->arena, sizeof instance);
    **link = instance;
}

InstanceRecord *inventory_whole_instance(Inventory *inventory, InventoryGpu *gpu)
{
    if (gpu->use != USE_WHOLE || inventory_has_mig_instances(gpu))
        return NULL;
    InstanceRecord whole = inventory_new_record(gpu->origin);
    whole.profile = PROFILE_WHOLE;
    whole.start = 0;
    if (!gpu->instances)
        inventory_add_instance(inventory, gpu, whole);
    return gpu->instances;
}

void inventory_add_pending(Inventory *inventory, InstanceRecord request)
{
    if (count_workload(inventory, request.origin))
        ARRAY_PUSH(inventory->pending, inventory->pending_count, inventory->pending_capacity,
                   request);
}

InstanceRecord *inventory_find_instance(const InventoryGpu *gpu, int start)
{
    InstanceRecord *instance = gpu->instances;
    while (instance && instance->start != start)
        instance = instance->next;
    return instance;
}

Service *inventory_new_service(Inventory *inventory, const char *name)
{
    Service *service = arena_alloc(&inventory->arena, sizeof *service);
    *service = (Service){.name = arena_string(&inventory->arena, name),
                         .max_per = {NO_LIMIT, NO_LIMIT, NO_LIMIT},
                         .max_surge = NO_LIMIT,
                         .max_unavailable = NO_LIMIT};
    return service;
}

int inventory_places(Inventory *inventory, GpuTest *passes, const void *context)
{
    AUTO_FREE Place *places =
        alloc_array(inventory->gpu_count + inventory->node_count, sizeof *places);
    int count = 0;
    bool all = true;
    for (int n = 0; n < inventory->node_count; n++) {
        const InventoryNode *node = inventory->nodes[n];
        const int first = count;
        for (int g = 0; g < node->gpu_count; g++) {
            if (passes(context, &node->gpus[g]))
                places[count++] = (Place){n, g};
        }
        all &= count - first == node->gpu_count;
        if (count - first == node->gpu_count) {
            count = first;
            places[count++] = (Place){n, ALL_GPUS};
        }
    }
    return all ? ANYWHERE : owner_table_places(&inventory->owners, (PlaceList){places, count});
}

void inventory_pin(Inventory *inventory, const char *space, const char *owner, const char *reason)
{
    inventory_note_owner(inventory, space, owner, "pinned: %s", reason);
    owner_table_add(&inventory->owners, space, owner)->pinned = true;
}

void inventory_free(Inventory *inventory)
{
    owner_table_free(&inventory->owners);
    for (int n = 0; n < inventory->node_count; n++)
        free(inventory->nodes[n]->gpus);
    free(inventory->nodes);
    free(inventory->pending);
    free(inventory->quotas);
    amount_store_free(&inventory->amounts);
    free(inventory->tables);
    keymap_free(&inventory->node_index);
    keymap_free(&inventory->table_index);
    note_list_free(&inventory->notes);
    arena_free(&inventory->arena);
}
