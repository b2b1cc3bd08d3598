#include "core/io/import/kubernetes/vgpu/registered_gpus.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/vgpu/templates.h"
#include "core/io/text/scan.h"
#include "core/io/yaml/document.h"

enum { MAX_FIELDS = 9, MAX_TEMPLATES = 16, MAX_SIZES = 256 };

typedef struct {
    Inventory *inventory;
    const KubeNode *source;
    const Value *geometries;
    OfferedSizes *sizes;
    Offer offer;
    int count; /* GPUs so far */
} Reading;

typedef struct {
    const char *uuid;
    const char *type;
    int index; /* or INVENTORY_UNKNOWN */
    bool is_healthy;
    bool is_mig;
    const Value *profiles; /* from HAMi v2.10 on; or NULL */
} Entry;

static void offer_size(Reading *reading, const char *profile, int mib)
{
    OfferedSizes *sizes = reading->sizes;
    for (int i = 0; profile && i < sizes->count; i++) {
        if (sizes->sizes[i].offer == reading->offer &&
            strcmp(sizes->sizes[i].profile, profile) == 0)
            return;
    }
    if (profile && sizes->count < MAX_SIZES)
        ARRAY_PUSH(sizes->sizes, sizes->count, sizes->capacity,
                   (OfferedSize){reading->offer, profile, mib});
}

static void offer_sizes(Reading *reading, const Entry *entry, const char *product)
{
    for (const Value *each = value_items(entry->profiles); each; each = each->next)
        offer_size(reading, inventory_profile(reading->inventory, value_text_at(each, "name")),
                   value_int_at(each, "memoryMB"));
    for (int t = 0; !entry->profiles && product && t < MAX_TEMPLATES; t++) {
        char name[16];
        snprintf(name, sizeof name, "%d", t);
        const Template template =
            templates_find(reading->inventory, reading->geometries, product, name);
        if (!template.count)
            break;
        for (int i = 0; i < template.count; i++)
            offer_size(reading, template.profiles[i], template.mib[i]);
    }
}

static void add_gpu(Reading *reading, Entry entry)
{
    Inventory *inventory = reading->inventory;
    const FileLine origin = reading->source->origin;
    InventoryNode *node = inventory_node(inventory, reading->source->name, origin);
    const char *uuid = inventory_string(inventory, entry.uuid);
    const int listed = inventory_find_uuid(node, uuid);
    const int index = listed != INVENTORY_UNKNOWN ? listed : entry.index;
    InventoryGpu *gpu =
        index == INVENTORY_UNKNOWN || (index < node->gpu_count && node->gpus[index].uuid)
            ? inventory_gpu_by_uuid(inventory, node, uuid, origin)
            : inventory_gpu(inventory, node, index, origin);
    if (!gpu)
        return;
    scan_word(&entry.type, "NVIDIA-");
    gpu->uuid = uuid;
    gpu->product = inventory_string(inventory, entry.type);
    gpu->use = entry.is_mig ? USE_MIG : USE_WHOLE;
    if (!entry.is_healthy)
        gpu->cordon_reason = "its device plugin reports it as unhealthy";
    node->lists_all_gpus = true;
    node->offer = reading->offer;
    node->manager = entry.profiles || node->manager == MANAGER_HAMI ? MANAGER_HAMI : MANAGER_STATIC;
    if (entry.is_mig && (!reading->count++ || entry.profiles))
        offer_sizes(reading, &entry, gpu->product);
}

/* Go's JSON leaves out what is zero or false. */
static bool read_json(void *context, const Value *list)
{
    for (const Value *item = value_items(list); item; item = item->next)
        add_gpu(context, (Entry){.uuid = value_text_at(item, "id"),
                                 .type = value_text_at(item, "type"),
                                 .index = max_int(value_int_at(item, "index"), 0),
                                 .is_healthy = field_is(item, "health", "true"),
                                 .is_mig = field_is(item, "mode", "mig"),
                                 .profiles = value_get(item, "migProfiles")});
    return true;
}

/* HAMi has "UUID,count,MiB,cores,type,NUMA,health,index,mode", and Volcano has
 * "UUID,count,MiB,type,health,mode". */
static bool read_fields(Reading *reading, char *text)
{
    const char *fields[MAX_FIELDS];
    int count = 0;
    while (text && count < MAX_FIELDS)
        fields[count++] = strsep(&text, ",");
    const bool is_hami = reading->offer == OFFER_HAMI;
    if (count != (is_hami ? 9 : 6))
        return false;
    Entry entry = {.uuid = fields[0],
                   .type = fields[is_hami ? 4 : 3],
                   .index = INVENTORY_UNKNOWN,
                   .is_healthy = strcmp(fields[is_hami ? 6 : 4], "true") == 0,
                   .is_mig = strcmp(fields[count - 1], "mig") == 0};
    if (is_hami)
        scan_number(&fields[7], &entry.index);
    add_gpu(reading, entry);
    return true;
}

static bool read_annotation(Reading *reading, const char *text)
{
    if (*text == '[') {
        Faults syntax = {0};
        const DocumentSink sink = {.context = reading, .document = read_json};
        const bool sound = document_read((Span){text, strlen(text)}, &sink, &syntax);
        faults_clear(&syntax);
        return sound;
    }
    char *copy = alloc_string(text);
    bool sound = true;
    for (char *rest = copy; sound && rest && *rest;)
        sound = read_fields(reading, strsep(&rest, ":"));
    free(copy);
    return sound;
}

void registered_gpus_add(Inventory *inventory, const KubeNode *source, const Value *geometries,
                         OfferedSizes *sizes)
{
    const char *hami = field_find(source->annotations, "hami.io/node-nvidia-register");
    const char *text =
        hami ? hami : field_text(source->annotations, "volcano.sh/node-vgpu-register");
    Reading reading = {inventory, source, geometries, sizes, hami ? OFFER_HAMI : OFFER_VOLCANO, 0};
    if ((strstr(text, ",mig") || strstr(text, "\"mig\"")) && !read_annotation(&reading, text))
        faults_add_at(
            inventory->faults, source->origin,
            "%s: the annotation that lists its GPUs is cut short or damaged; run " KUBECTL_COMMAND,
            source->name);
}
