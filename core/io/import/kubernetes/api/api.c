#include "core/io/import/kubernetes/api/api.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/io/import/kubernetes/api/script_marks.h"
#include "core/io/import/kubernetes/api/selector.h"

static Text object_key(const char *kind, const char *space, const char *name)
{
    Text key = text_from(kind);
    text_add_char(&key, '\n');
    owner_add_key(space, name, &key);
    return key;
}

static int look_up(const KeyMap *map, const char *kind, const char *space, const char *name)
{
    AUTO(text_free) Text key = object_key(kind, space, name);
    return keymap_get_name(map, key.bytes);
}

/* A new object gets the next index. */
static bool is_new(KeyMap *map, const char *kind, const char *space, const char *name)
{
    const int count = (int)map->count;
    AUTO(text_free) Text key = object_key(kind, space, name);
    const int index = keymap_intern_name(map, key.bytes, count);
    return index == count;
}

static void watch_clock(Kube *kube, const Value *object)
{
    static const char *const moments[] = {"metadata.creationTimestamp", "status.startTime"};
    static const char *const changes[] = {"lastTransitionTime", "lastHeartbeatTime",
                                          "lastUpdateTime"};
    for (int i = 0; i < COUNT_OF(moments); i++)
        kube->now = fmax(kube->now, field_time(value_text_at(object, moments[i])));
    for (const Value *each = value_items(value_at(object, "status.conditions")); each;
         each = each->next) {
        for (int i = 0; i < COUNT_OF(changes); i++)
            kube->now = fmax(kube->now, field_time(field_text(each, changes[i])));
    }
}

static bool is_gpu_annotation(const char *key)
{
    return strstr(key, "-register") || strstr(key, "nos.nebuly.com/status-gpu-");
}

static bool is_nvidia_resource(const char *key)
{
    return strstr(key, "nvidia.com/") != NULL;
}

/* Why the node is about to be emptied or removed, or NULL. */
static const char *find_taker(const KubeNode *node)
{
    for (const Value *taint = value_items(node->taints); taint; taint = taint->next) {
        const char *reason = selector_removal_reason(taint);
        if (reason)
            return reason;
    }
    const char *upgrade = field_text(node->labels, "nvidia.com/gpu-driver-upgrade-state");
    if (strcmp(upgrade, "upgrade-failed") == 0)
        return "its driver upgrade failed; read the log of its nvidia-driver-daemonset pod";
    if (strcmp(upgrade, "upgrade-required") == 0)
        return strcmp(field_text(node->labels, "nvidia.com/gpu-driver-upgrade.skip"), "true") == 0
                   ? NULL
                   : "it is queued for a driver upgrade, which will delete its GPU pods; a cordon "
                     "starts that at once";
    return *upgrade && strcmp(upgrade, "upgrade-done") != 0 ? "its driver is being upgraded" : NULL;
}

void kube_add_node(Kube *kube, Inventory *inventory, KubeNode node)
{
    node.cordon_reason = find_taker(&node) ? find_taker(&node) : node.cordon_reason;
    node.name = inventory_node_name(inventory, node.name);
    script_marks_of_node(inventory, &node);
    if (keymap_intern_name(&kube->node_index, node.name, kube->node_count) == kube->node_count)
        ARRAY_PUSH(kube->nodes, kube->node_count, kube->node_capacity, node);
    else
        inventory_note(inventory, node.name, "appears more than once; the first was read");
}

static void read_node(Kube *kube, Inventory *inventory, const Value *object)
{
    ValueStore *store = &kube->store;
    KubeNode node = {
        .name = value_text_at(object, "metadata.name"),
        .origin = inventory_origin(inventory, object->line),
        .labels = value_store_keep(store, value_at(object, "metadata.labels"), NULL),
        .annotations =
            value_store_keep(store, value_at(object, "metadata.annotations"), is_gpu_annotation),
        .taints = value_store_keep(store, value_at(object, "spec.taints"), NULL),
        .capacity =
            value_store_keep(store, value_at(object, "status.capacity"), is_nvidia_resource),
        .allocatable =
            value_store_keep(store, value_at(object, "status.allocatable"), is_nvidia_resource)};
    for (const Value *each = value_items(value_at(object, "status.conditions")); each;
         each = each->next) {
        if (field_is(each, "type", "Ready") && !field_is(each, "status", "True"))
            node.cordon_reason = "the node is not Ready";
    }
    if (field_is(object, "spec.unschedulable", "true"))
        node.cordon_reason = "Kubernetes has marked the node unschedulable";
    if (!field_is(object, "metadata.deletionTimestamp", ""))
        node.cordon_reason = "the node is being deleted";
    AUTO(amount_list_free) AmountList room = {0};
    field_raise_amounts(value_at(object, "status.allocatable"), &room);
    node.room = amount_store_keep(&inventory->amounts, &room);
    node.has_kubelet = !field_is(object, "status.nodeInfo.bootID", "");
    kube_add_node(kube, inventory, node);
}

static void read_budget(Kube *kube, const char *space, const char *name, const Value *object)
{
    const bool observed = value_int_at(object, "status.expectedPods") != 0;
    const KubeBudget budget = {
        .name = name,
        .space = space,
        .spec = value_store_keep(&kube->store, value_get(object, "spec"), NULL),
        .allowed = observed ? value_int_at(object, "status.disruptionsAllowed") : -1};
    if (is_new(&kube->budget_index, "", space, name))
        ARRAY_PUSH(kube->budgets, kube->budget_count, kube->budget_capacity, budget);
}

static void read_quota(Kube *kube, const char *space, const char *name, const Value *object)
{
    const KubeQuota quota = {name, space,
                             value_store_keep(&kube->store, value_get(object, "spec"), NULL),
                             value_store_keep(&kube->store, value_get(object, "status"), NULL)};
    if (is_new(&kube->quota_index, "", space, name))
        ARRAY_PUSH(kube->quotas, kube->quota_count, kube->quota_capacity, quota);
}

static bool is_volume_key(const char *key)
{
    return strcmp(key, "accessModes") == 0 || strcmp(key, "volumeName") == 0 ||
           strcmp(key, "nodeAffinity") == 0 || strcmp(key, "labels") == 0;
}

static void read_volume(Kube *kube, bool is_claim, const char *space, const char *name,
                        const Value *object)
{
    const int index = (int)kube->volume_index.count;
    if (!is_new(&kube->volume_index, is_claim ? "claim" : "", is_claim ? space : NULL, name))
        return;
    const Value *found = is_claim ? NULL : value_at(object, "metadata.labels");
    Value labels = found ? *found : (Value){.key = "", .text = ""};
    labels.next = value_members(value_get(object, "spec"));
    const Value both = {.text = "", .kind = VALUE_MAP, .first = &labels};
    kube->volumes =
        alloc_reserve(kube->volumes, &kube->volume_capacity, index + 1, sizeof(const Value *));
    kube->volumes[index] = value_store_keep(&kube->store, &both, is_volume_key);
}

bool kube_add_pod(Kube *kube, KubePod pod)
{
    const bool added = is_new(&kube->pod_index, "", pod.space, pod.name);
    if (added)
        ARRAY_PUSH(kube->pods, kube->pod_count, kube->pod_capacity, pod);
    return added;
}

static void add_listed_pod(Kube *kube, Inventory *inventory, KubePod pod, const Value *object)
{
    const Value *controller = field_controller(object);
    pod.is_planned = manifest_recognise(object);
    kube->has_pods |= !pod.is_planned;
    kube->has_owners |= controller != NULL;
    kube->has_daemons |=
        field_is(controller, "kind", "DaemonSet") || field_is(controller, "kind", "Node");
    if (read_pod(&kube->store, inventory, object, &pod))
        kube_add_pod(kube, pod);
}

static bool read_named(Kube *kube, Inventory *inventory, const char *kind, const Value *object)
{
    const char *space = inventory_string(inventory, value_text_at(object, "metadata.namespace"));
    const char *name = inventory_string(inventory, value_text_at(object, "metadata.name"));
    if (!name) {
        /* Its instance must not count as idle. */
        kube->is_cut |= strcasecmp(kind, "Pod") == 0;
        return false;
    }
    script_marks_of_object(inventory, kind, object);
    const bool is_pod = strcasecmp(kind, "Pod") == 0;
    const bool is_claim = strcasecmp(kind, "PersistentVolumeClaim") == 0;
    const bool is_manifest =
        !is_pod && manifest_recognise(object) && manifest_read(kube, inventory, kind, object);
    if (is_pod) {
        add_listed_pod(kube, inventory, (KubePod){.name = name, .space = space}, object);
    } else if (strcasecmp(kind, "PodDisruptionBudget") == 0) {
        read_budget(kube, space, name, object);
    } else if (strcasecmp(kind, "ResourceQuota") == 0) {
        read_quota(kube, space, name, object);
    } else if (is_claim || strcasecmp(kind, "PersistentVolume") == 0) {
        read_volume(kube, is_claim, space, name, object);
    } else if (!owner_role(kind)) {
        return is_manifest;
    } else if (is_new(&kube->owner_index, kind, is_manifest && !space ? "default" : space, name)) {
        KubeOwner owner = {.kind = inventory_string(inventory, kind), .name = name, .space = space};
        read_owner(&kube->store, object, &owner);
        ARRAY_PUSH(kube->owners, kube->owner_count, kube->owner_capacity, owner);
    }
    return true;
}

bool kube_read(Kube *kube, Inventory *inventory, const char *kind, const Value *object)
{
    watch_clock(kube, object);
    if (strcasecmp(kind, "Node") != 0)
        return read_named(kube, inventory, kind, object);
    inventory_begin_node(inventory);
    if (field_is(object, "metadata.name", ""))
        faults_add(inventory->faults, object->line,
                   "the Node's name is missing, so the dump is cut short or filtered; "
                   "run " KUBECTL_COMMAND);
    else
        read_node(kube, inventory, object);
    inventory_end_node(inventory, "a Node");
    return true;
}

const KubeNode *kube_find_node(const Kube *kube, const char *name)
{
    const int index = name ? keymap_get_name(&kube->node_index, name) : -1;
    return index < 0 ? NULL : &kube->nodes[index];
}

KubePod *kube_find_pod(const Kube *kube, const char *space, const char *name)
{
    const int index = look_up(&kube->pod_index, "", space, name);
    return index < 0 ? NULL : &kube->pods[index];
}

const KubeOwner *kube_find_named_owner(const Kube *kube, const char *kind, const char *space,
                                       const char *name)
{
    const int index = look_up(&kube->owner_index, kind, space, name);
    return index < 0 ? NULL : &kube->owners[index];
}

const KubeOwner *kube_find_owner(const Kube *kube, const char *space, const Value *reference)
{
    return kube_find_named_owner(kube, value_text_at(reference, "kind"), space,
                                 value_text_at(reference, "name"));
}

const Value *kube_find_volume_claim(const Kube *kube, const char *space, const char *name)
{
    const int index = look_up(&kube->volume_index, "claim", space, name);
    return index < 0 ? NULL : kube->volumes[index];
}

const Value *kube_find_volume(const Kube *kube, const char *name)
{
    const int index = look_up(&kube->volume_index, "", NULL, name);
    return index < 0 ? NULL : kube->volumes[index];
}

const char *kube_standard_resource(const KubeNode *node, const char *resource)
{
    for (int i = 0; i < node->alias_count; i++) {
        if (strcmp(node->aliases[i].resource, resource) == 0)
            return node->aliases[i].standard;
    }
    return resource;
}

bool kube_is_gpu_resource(const Kube *kube, const char *resource)
{
    return strstr(resource, "/mig-") || strstr(resource, "mig.das.com/") ||
           strcmp(resource, GPU_RESOURCE) == 0 || strcmp(resource, GPU_RESOURCE ".shared") == 0 ||
           strcmp(resource, "volcano.sh/vgpu-number") == 0 ||
           keymap_get_name(&kube->gpu_resources, resource) >= 0;
}

void kube_settle_requests(Kube *kube)
{
    for (KubePod *pod = kube->pods; pod != END_OF(kube->pods, kube->pod_count); pod++) {
        KubeGpuPod *gpu = pod->gpu;
        if (!gpu)
            continue;
        /* Replicas from a manifest share their list. */
        const KubeRequest *all = gpu->requests;
        const int count = gpu->request_count;
        gpu->requests = arena_alloc(&kube->store.arena, (size_t)count * sizeof *all);
        gpu->request_count = 0;
        for (int r = 0; r < count && gpu->request_count < MODEL_MAX_PROFILES; r++) {
            if (kube_is_gpu_resource(kube, all[r].resource))
                gpu->requests[gpu->request_count++] = all[r];
        }
        const int node = pod->node ? keymap_get_name(&kube->node_index, pod->node) : -1;
        if (node >= 0 && gpu->request_count && !gpu->uses_class)
            kube->nodes[node].has_gpu_pods = true;
        if (!gpu->request_count && !gpu->has_claims &&
            !field_find(gpu->annotations, HAMI_ALLOCATIONS))
            pod->gpu = NULL;
    }
}

static void match_record(const Kube *kube, Inventory *inventory, const InstanceRecord *record,
                         const char *unlisted, const char **profiles)
{
    if (!record->owner)
        return;
    const KubePod *pod = kube_find_pod(kube, record->owner_namespace, record->owner);
    if (pod && pod->gpu)
        profiles[pod - kube->pods] = record->profile ? record->profile : "";
    else if (unlisted)
        inventory_pin(inventory, record->owner_namespace, record->owner, unlisted);
}

const char **kube_pod_profiles(const Kube *kube, Inventory *inventory, const char *unlisted)
{
    const char **profiles = alloc_array(kube->pod_count, sizeof(const char *));
    for (int n = 0; n < inventory->node_count; n++) {
        const InventoryNode *node = inventory->nodes[n];
        for (int g = 0; g < node->gpu_count; g++) {
            for (const InstanceRecord *each = node->gpus[g].instances; each; each = each->next)
                match_record(kube, inventory, each, unlisted, profiles);
        }
    }
    for (int i = 0; i < inventory->pending_count; i++)
        match_record(kube, inventory, &inventory->pending[i], unlisted, profiles);
    return profiles;
}

const char *kube_node_zone(const KubeNode *node)
{
    const char *zone = field_text(node->labels, ZONE_LABEL);
    zone = *zone ? zone : field_text(node->labels, OLD_ZONE_LABEL);
    return *zone ? zone : NULL;
}

InstanceRecord kube_pod_record(const KubePod *pod, const char *profile)
{
    InstanceRecord record = inventory_new_record(pod->origin);
    record.owner = pod->name;
    record.owner_namespace = pod->space;
    record.profile = profile;
    return record;
}

void kube_add_forbidden(const Kube *kube, Text *out)
{
    AUTO(keymap_free) KeyMap seen = {0};
    for (const char *at = text_string(&kube->forbidden); *(at += strspn(at, " "));) {
        const size_t length = strcspn(at, " ");
        const int count = (int)seen.count;
        if (keymap_intern(&seen, at, length, count) == count)
            text_addf(out, "%s%.*s", count ? ", " : "kubectl was forbidden to list ", (int)length,
                      at);
        at += length;
    }
}

void kube_free(Kube *kube)
{
    free(kube->nodes);
    free(kube->pods);
    free(kube->owners);
    free(kube->budgets);
    free(kube->quotas);
    free(kube->manifests);
    free(kube->volumes);
    free(kube->claim_charges);
    keymap_free(&kube->node_index);
    keymap_free(&kube->pod_index);
    keymap_free(&kube->owner_index);
    keymap_free(&kube->budget_index);
    keymap_free(&kube->quota_index);
    keymap_free(&kube->manifest_index);
    keymap_free(&kube->volume_index);
    keymap_free(&kube->gpu_resources);
    text_free(&kube->forbidden);
    value_store_free(&kube->store);
}
