#include "core/io/import/kubernetes/vgpu/vgpu.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/import/kubernetes/vgpu/registered_gpus.h"
#include "core/io/import/kubernetes/vgpu/templates.h"
#include "core/io/text/scan.h"

typedef struct {
    Inventory *inventory;
    const Value *geometries;
    const KubePod *pod;
} Reading;

/* "GPU-81ee[group2-3],NVIDIA,5120,0" */
typedef struct {
    const char *uuid;
    const char *template;
    int place;
    int mib;
} Device;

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
static const char *profile_by_memory(const Reading *reading, const char *product, Device device)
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

static bool add_device(Reading *reading, InventoryNode *node, Device device)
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

static void add_running(Reading *reading, const KubePod *pod)
{
    const char *hami = field_find(pod->gpu->annotations, "hami.io/vgpu-devices-allocated");
    char *copy =
        alloc_string(hami ? hami : field_text(pod->gpu->annotations, "volcano.sh/vgpu-ids-new"));
    InventoryNode *node = inventory_find_node(reading->inventory, pod->node);
    reading->pod = pod;
    for (char *rest = copy; rest;) {
        Device device;
        if (!parse_device(strsep(&rest, ":;"), &device))
            continue;
        if (!node)
            inventory_note(reading->inventory, kube_pod_name(pod).text,
                           "left out: its node, %s, is not in the input; run " KUBECTL_COMMAND,
                           pod->node);
        else if (!add_device(reading, node, device))
            faults_add_at(
                reading->inventory->faults, pod->origin,
                "%s: %s holds place %d of template '%s' on %s, and the input lacks that "
                "GPU or that place; add the Node, and the ConfigMap with knownMigGeometries",
                node->name, kube_pod_name(pod).text, device.place, excerpt(device.template).text,
                excerpt(device.uuid).text);
    }
    free(copy);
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
    for (int n = 0; n < kube->node_count && !faults_full(inventory->faults); n++)
        registered_gpus_add(inventory, &kube->nodes[n], geometries, &sizes);
    const bool is_trusted = kube_shows_use(kube) || inventory->options->assume_free;
    for (int n = 0; n < kube->node_count && !is_trusted; n++) {
        InventoryNode *node = inventory_find_node(inventory, kube->nodes[n].name);
        if (node && (node->offer == OFFER_HAMI || node->offer == OFFER_VOLCANO))
            inventory_cordon(node,
                             "only pods show what exists, and they are missing from the input; "
                             "run " KUBECTL_COMMAND " or, if there are none, give --assume-free");
    }
    Reading reading = {.inventory = inventory, .geometries = geometries};
    for (int p = 0; p < kube->pod_count && !faults_full(inventory->faults); p++) {
        const KubePod *pod = &kube->pods[p];
        if (!pod->gpu || field_find(pod->gpu->annotations, HAMI_ALLOCATIONS))
            continue;
        if (pod->node)
            add_running(&reading, pod);
        else
            add_waiting(inventory, pod, &sizes);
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
