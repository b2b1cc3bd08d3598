#include "core/io/import/kubernetes/vgpu/vgpu.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/text/scan.h"
#include "core/io/yaml/document.h"

/* A size that a pod can get by asking for memory. */
typedef struct {
    InstanceOffer offer;
    const char *profile;
    int mib;
} OfferedSize;

/* Start from {0} and free `sizes`. */
typedef struct {
    OfferedSize *sizes;
    int count;
    int capacity;
} OfferedSizes;

typedef struct {
    Inventory *inventory;
    const Value *geometries;
    const KubePod *pod;
} PodReading;

/* "GPU-81ee[group2-3],NVIDIA,5120,0" */
typedef struct {
    const char *uuid;
    const char *template;
    int place;
    int mib;
} Device;

enum { MAX_FIELDS = 9, MAX_TEMPLATES = 16, MAX_SIZES = 256 };

typedef struct {
    Inventory *inventory;
    const KubeNode *source;
    const Value *geometries;
    OfferedSizes *sizes;
    InstanceOffer offer;
    int count; /* GPUs so far */
} NodeReading;

typedef struct {
    const char *uuid;
    const char *type;
    int index; /* or INVENTORY_UNKNOWN */
    bool is_healthy;
    bool is_mig;
    const Value *profiles; /* from HAMi v2.10 on; or NULL */
} Entry;

static void offer_size(NodeReading *reading, const char *profile, int mib)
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

static void offer_sizes(NodeReading *reading, const Entry *entry, const char *product)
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

static void add_gpu(NodeReading *reading, Entry entry)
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
static bool read_fields(NodeReading *reading, char *text)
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

static bool read_annotation(NodeReading *reading, const char *text)
{
    if (*text == '[') {
        Faults syntax = {0};
        const DocumentSink sink = {.context = reading, .document = read_json};
        const bool sound = document_read((Span){text, strlen(text)}, &sink, &syntax);
        faults_clear(&syntax);
        return sound;
    }
    AUTO_FREE char *copy = alloc_string(text);
    bool sound = true;
    for (char *rest = copy; sound && rest && *rest;)
        sound = read_fields(reading, strsep(&rest, ":"));
    return sound;
}

/* HAMi and Volcano list a Node's GPUs in an annotation. Adds the node's GPUs, if some are in MIG
 * mode, and the sizes that they offer. `geometries` is as for templates_find. */
static void add_registered_gpus(Inventory *inventory, const KubeNode *source,
                                const Value *geometries, OfferedSizes *sizes)
{
    const char *hami = field_find(source->annotations, "hami.io/node-nvidia-register");
    const char *text =
        hami ? hami : field_text(source->annotations, "volcano.sh/node-vgpu-register");
    NodeReading reading = {inventory, source, geometries, sizes, hami ? OFFER_HAMI : OFFER_VOLCANO,
                           0};
    if ((strstr(text, ",mig") || strstr(text, "\"mig\"")) && !read_annotation(&reading, text))
        faults_add_at(
            inventory->faults, source->origin,
            "%s: the annotation that lists its GPUs is cut short or damaged; run " KUBECTL_COMMAND,
            source->name);
}

static bool parse_device(char *text, Device *device)
{
    device->uuid = strsep(&text, "[");
    char *template = strsep(&text, "]");
    char *dash = text ? strrchr(template, '-') : NULL;
    if (!dash)
        return false;
    *dash = '\0';
    const char *place = dash + 1;
    device->template = template;
    for (int skipped = 0; skipped < 2; skipped++)
        strsep(&text, ",");
    device->mib = field_count(strsep(&text, ","));
    return scan_number(&place, &device->place);
}

/* HAMi records the instance's own memory, so a template that disagrees is not the one in use. */
static const char *profile_by_memory(const PodReading *reading, const char *product, Device device)
{
    for (char name[] = "0"; *name <= '3'; (*name)++) {
        const Template stock = templates_find(reading->inventory, NULL, product, name);
        if (stock.count && device.mib <= stock.mib[0] && device.mib > stock.mib[0] * 3 / 4)
            return stock.profiles[0];
    }
    return NULL;
}

static InstanceRecord *find_unheld(const InventoryGpu *gpu, const char *profile)
{
    InstanceRecord *each = gpu->instances;
    while (each && (each->owner || !each->profile || strcmp(each->profile, profile) != 0))
        each = each->next;
    return each;
}

static bool add_device(PodReading *reading, InventoryNode *node, Device device)
{
    Inventory *inventory = reading->inventory;
    const int index = inventory_find_uuid(node, device.uuid);
    if (index == INVENTORY_UNKNOWN || !node->gpus[index].product)
        return false;
    InventoryGpu *gpu = &node->gpus[index];
    const Template template =
        templates_find(inventory, reading->geometries, gpu->product, device.template);
    const bool is_guess = template.is_stock && node->offer == OFFER_HAMI;
    const char *profile = is_guess && device.mib ? profile_by_memory(reading, gpu->product, device)
                          : device.place < template.count ? template.profiles[device.place]
                                                          : NULL;
    if (!profile)
        return false;
    if (template.is_stock)
        inventory_note(inventory, node->name,
                       "the input lacks the ConfigMap with its MIG templates, so %s",
                       is_guess ? "the instances that no pod holds are missing"
                                : "the default ones were assumed");
    for (int i = 0, count = is_guess || gpu->instances ? 0 : template.count; i < count; i++) {
        InstanceRecord idle = inventory_new_record(reading->pod->origin);
        idle.profile = template.profiles[i];
        idle.use = INSTANCE_IDLE;
        inventory_add_instance(inventory, gpu, idle);
    }
    InstanceRecord *instance = find_unheld(gpu, profile);
    if (instance) {
        instance->owner = reading->pod->name;
        instance->owner_namespace = reading->pod->space;
        instance->owner_is_assumed = true;
    } else {
        inventory_add_instance(inventory, gpu, kube_pod_record(reading->pod, profile));
    }
    return true;
}

static void add_running(PodReading *reading, const KubePod *pod)
{
    const char *hami = field_find(pod->gpu->annotations, "hami.io/vgpu-devices-allocated");
    AUTO_FREE char *copy =
        alloc_string(hami ? hami : field_text(pod->gpu->annotations, "volcano.sh/vgpu-ids-new"));
    InventoryNode *node = inventory_find_node(reading->inventory, pod->node);
    reading->pod = pod;
    for (char *rest = copy; rest;) {
        Device device;
        if (!parse_device(strsep(&rest, ":;"), &device))
            continue;
        if (!node)
            inventory_note_owner(
                reading->inventory, pod->space, pod->name,
                "left out: its node, %s, is not in the input; run " KUBECTL_COMMAND, pod->node);
        else if (!add_device(reading, node, device))
            faults_add_at(
                reading->inventory->faults, pod->origin,
                "%s: %s/%s holds place %d of template '%s' on %s, and the input lacks that "
                "GPU or that place; add the Node, and the ConfigMap with knownMigGeometries",
                node->name, pod->space ? pod->space : "default", excerpt(pod->name).text,
                device.place, excerpt(device.template).text, excerpt(device.uuid).text);
    }
}

/* It gets the smallest size that has its memory. */
static void add_waiting(Inventory *inventory, const KubePod *pod, const OfferedSizes *sizes)
{
    const KubeGpuPod *gpu = pod->gpu;
    if (gpu->request_count != 1 || !gpu->memory_mib)
        return;
    const bool is_volcano = strstr(gpu->requests[0].resource, "volcano.sh/");
    const char *mode =
        field_find(gpu->annotations, is_volcano ? "volcano.sh/vgpu-mode" : "nvidia.com/vgpu-mode");
    const OfferedSize *best = NULL;
    for (int i = 0; i < sizes->count && (!mode || strcmp(mode, "mig") == 0); i++) {
        const OfferedSize *size = &sizes->sizes[i];
        if ((size->offer == OFFER_VOLCANO) == is_volcano && size->mib >= gpu->memory_mib &&
            (!best || size->mib < best->mib))
            best = size;
    }
    for (int i = 0; best && i < min_int(gpu->requests[0].count, INVENTORY_MAX_NODE_GPUS); i++)
        inventory_add_pending(inventory, kube_pod_record(pod, best->profile));
}

void vgpu_add(const Kube *kube, Inventory *inventory, const Value *geometries)
{
    OfferedSizes sizes = {0};
    for (int n = 0; n < kube->node_count && !faults_full(inventory->faults); n++) {
        inventory_begin_node(inventory);
        add_registered_gpus(inventory, &kube->nodes[n], geometries, &sizes);
        inventory_end_node(inventory, kube->nodes[n].name);
    }
    const bool is_trusted = kube_shows_use(kube) || inventory->options->assume_free;
    for (int n = 0; n < kube->node_count && !is_trusted; n++) {
        InventoryNode *node = inventory_find_node(inventory, kube->nodes[n].name);
        if (node && (node->offer == OFFER_HAMI || node->offer == OFFER_VOLCANO))
            inventory_cordon(node,
                             "only pods show what exists, and they are missing from the input; "
                             "run " KUBECTL_COMMAND " or, if there are none, give --assume-free");
    }
    PodReading reading = {.inventory = inventory, .geometries = geometries};
    for (int p = 0; p < kube->pod_count && !faults_full(inventory->faults); p++) {
        const KubePod *pod = &kube->pods[p];
        if (!pod->gpu || field_find(pod->gpu->annotations, HAMI_ALLOCATIONS))
            continue;
        if (!pod->node) {
            add_waiting(inventory, pod, &sizes);
            continue;
        }
        inventory_begin_node(inventory);
        add_running(&reading, pod);
        inventory_end_node(inventory, pod->node);
    }
    free(sizes.sizes);
}

/* Whether the text has an item of a list such as "A100,H100", in any letter case. */
static bool has_any(const char *text, const char *list)
{
    while (text && *list) {
        list += strspn(list, ", ");
        const size_t length = strcspn(list, ",");
        for (const char *at = text; length && *at; at++) {
            if (strncasecmp(at, list, length) == 0)
                return true;
        }
        list += length;
    }
    return false;
}

static bool passes(const Value *annotations, const char *wanted, const char *unwanted,
                   const char *text)
{
    const char *list = field_text(annotations, wanted);
    return (!*list || has_any(text, list)) && !has_any(text, field_text(annotations, unwanted));
}

static bool allows_gpu(const void *context, const InventoryGpu *gpu)
{
    return passes(context, "nvidia.com/use-gpuuuid", "nvidia.com/nouse-gpuuuid", gpu->uuid) &&
           passes(context, "nvidia.com/use-gputype", "nvidia.com/nouse-gputype", gpu->product);
}

void vgpu_restrict(const Kube *kube, Inventory *inventory)
{
    for (int p = 0; p < kube->pod_count; p++) {
        const KubePod *pod = &kube->pods[p];
        const Value *each = pod->gpu ? value_members(pod->gpu->annotations) : NULL;
        while (each && !strstr(each->key, "use-gpu"))
            each = each->next;
        if (each)
            owner_table_restrict(&inventory->owners,
                                 owner_table_add(&inventory->owners, pod->space, pod->name),
                                 inventory_places(inventory, allows_gpu, pod->gpu->annotations));
    }
}
