#include "core/io/import/kubernetes/api/api.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define REQUIRED "requiredDuringSchedulingIgnoredDuringExecution"

enum { MAX_RESOURCES = MODEL_MAX_PROFILES, DEFAULT_GRACE = 30 };

typedef struct {
    KubeRequest peak[MAX_RESOURCES];
    int lasting[MAX_RESOURCES]; /* held by containers that keep running */
    int count;
    int memory_mib;
    bool has_host_port;
} Usage;

static bool is_device(const char *resource)
{
    return strstr(resource, "/mig-") || strstr(resource, "mig.das.com/") ||
           strcmp(resource, GPU_RESOURCE) == 0 || strcmp(resource, GPU_RESOURCE ".shared") == 0 ||
           strcmp(resource, "volcano.sh/vgpu-number") == 0;
}

static void add_resource(Usage *usage, const Value *amount, bool lasts)
{
    const int count = field_count(amount->text);
    if (strcmp(amount->key, "nvidia.com/gpumem") == 0 ||
        strcmp(amount->key, "volcano.sh/vgpu-memory") == 0)
        usage->memory_mib = max_int(usage->memory_mib, count);
    if (!count || !is_device(amount->key))
        return;
    int at = 0;
    while (at < usage->count && strcmp(usage->peak[at].resource, amount->key) != 0)
        at++;
    if (at == MAX_RESOURCES)
        return;
    usage->count += at == usage->count;
    const int held = min_int(usage->lasting[at] + count, FIELD_MAX_COUNT);
    usage->peak[at] = (KubeRequest){amount->key, max_int(usage->peak[at].count, held)};
    if (lasts)
        usage->lasting[at] = held;
}

/* An init container runs beside the sidecars before it, and then gives its devices back. */
static void add_containers(Usage *usage, const Value *containers, bool are_init)
{
    for (const Value *each = value_items(containers); each; each = each->next) {
        const bool lasts = !are_init || field_is(each, "restartPolicy", "Always");
        const Value *limits = value_at(each, "resources.limits");
        for (const Value *amount = value_members(limits); amount; amount = amount->next)
            add_resource(usage, amount, lasts);
        for (const Value *amount = value_members(value_at(each, "resources.requests")); amount;
             amount = amount->next) {
            if (is_device(amount->key) && !field_find(limits, amount->key))
                add_resource(usage, amount, lasts);
        }
        for (const Value *port = value_items(value_get(each, "ports")); port; port = port->next)
            usage->has_host_port |= value_int_at(port, "hostPort") > 0;
    }
}

static bool is_wanted_annotation(const char *key)
{
    static const char *const marks[] = {"/vgpu-", "-gpuuuid", "-gputype", "/safe-to-evict",
                                        "/do-not-disrupt"};
    for (int i = 0; i < COUNT_OF(marks); i++) {
        if (strstr(key, marks[i]))
            return true;
    }
    return false;
}

static const Value *keep_volume_claims(ValueStore *store, const Value *volumes)
{
    AUTO_FREE Value *names = alloc_array(value_count(volumes), sizeof *names);
    int count = 0;
    for (const Value *each = value_items(volumes); each; each = each->next) {
        const Value *name = value_at(each, "persistentVolumeClaim.claimName");
        if (!name)
            continue;
        names[count] = (Value){.key = "", .text = name->text};
        if (count++)
            names[count - 2].next = &names[count - 1];
    }
    const Value list = {.text = "", .kind = VALUE_LIST, .first = names};
    return count ? value_store_keep(store, &list, NULL) : NULL;
}

static int read_priority(const Value *spec)
{
    const char *text = value_text_at(spec, "priority");
    const double size = fmin(fmax(field_quantity(text + (*text == '-')), 0), INT32_MAX);
    return (int)(*text == '-' ? -size : size);
}

static void read_rules(ValueStore *store, const Value *object, KubeGpuPod *gpu)
{
    const Value *spec = value_get(object, "spec");
    const Value *terms = value_at(spec, "affinity.nodeAffinity." REQUIRED ".nodeSelectorTerms");
    const int grace = value_int_at(spec, "terminationGracePeriodSeconds");
    gpu->annotations =
        value_store_keep(store, value_at(object, "metadata.annotations"), is_wanted_annotation);
    gpu->controller = value_store_keep(store, field_controller(object), NULL);
    gpu->node_selector = value_store_keep(store, value_get(spec, "nodeSelector"), NULL);
    gpu->node_affinity = value_store_keep(store, terms, NULL);
    gpu->tolerations = value_store_keep(store, value_get(spec, "tolerations"), NULL);
    gpu->spread = value_store_keep(store, value_get(spec, "topologySpreadConstraints"), NULL);
    gpu->volume_claims = keep_volume_claims(store, value_get(spec, "volumes"));
    gpu->priority = read_priority(spec);
    gpu->deadline = value_int_at(spec, "activeDeadlineSeconds");
    gpu->grace = grace < 0 ? DEFAULT_GRACE : grace;
    gpu->started = field_time(value_text_at(object, "status.startTime"));
    gpu->has_restart_policy = !field_is(spec, "restartPolicy", "");
    gpu->runs_once = gpu->has_restart_policy && !field_is(spec, "restartPolicy", "Always");
    gpu->has_pod_affinity = value_items(value_at(spec, "affinity.podAffinity." REQUIRED));
    for (const Value *claim = value_items(value_get(spec, "resourceClaims")); claim;
         claim = claim->next)
        gpu->has_named_claim |= !field_is(claim, "resourceClaimName", "");
}

/* Takes from a Pod what a plan needs, all but its names. False if it has ended, or will never
 * start. */
static bool read_pod(ValueStore *store, Inventory *inventory, const Value *object, KubePod *pod)
{
    const Value *spec = value_get(object, "spec");
    const char *node = value_text_at(spec, "nodeName");
    const bool is_terminating = !field_is(object, "metadata.deletionTimestamp", "");
    if (field_is(object, "status.phase", "Succeeded") ||
        field_is(object, "status.phase", "Failed") || (is_terminating && !*node))
        return false;
    pod->node = *node ? inventory_node_name(inventory, node) : NULL;
    pod->origin = inventory_origin(inventory, object->line);
    pod->labels = value_store_keep(store, value_at(object, "metadata.labels"), NULL);
    pod->anti_affinity =
        value_store_keep(store, value_at(spec, "affinity.podAntiAffinity." REQUIRED), NULL);

    Usage usage = {0};
    add_containers(&usage, value_get(spec, "initContainers"), true);
    add_containers(&usage, value_get(spec, "containers"), false);
    const bool has_claims = value_items(value_get(spec, "resourceClaims")) ||
                            value_at(object, "status.extendedResourceClaimStatus");
    if (!usage.count && !has_claims &&
        !field_find(value_at(object, "metadata.annotations"), HAMI_ALLOCATIONS))
        return true;
    KubeRequest *requests =
        arena_alloc(&store->arena, (size_t)(usage.count + 1) * sizeof *requests);
    for (int i = 0; i < usage.count; i++)
        requests[i] =
            (KubeRequest){arena_string(&store->arena, usage.peak[i].resource), usage.peak[i].count};
    KubeGpuPod *gpu = arena_alloc(&store->arena, sizeof *gpu);
    *gpu = (KubeGpuPod){.requests = requests,
                        .request_count = usage.count,
                        .memory_mib = usage.memory_mib,
                        .is_terminating = is_terminating,
                        .has_claims = has_claims,
                        .has_host_port = usage.has_host_port};
    read_rules(store, object, gpu);
    pod->gpu = gpu;
    return true;
}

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

static bool is_gpu_resource(const char *key)
{
    return strstr(key, "nvidia.com/") != NULL;
}

void kube_add_node(Kube *kube, Inventory *inventory, KubeNode node)
{
    node.name = inventory_node_name(inventory, node.name);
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
        .capacity = value_store_keep(store, value_at(object, "status.capacity"), is_gpu_resource),
        .allocatable =
            value_store_keep(store, value_at(object, "status.allocatable"), is_gpu_resource)};
    for (const Value *each = value_items(value_at(object, "status.conditions")); each;
         each = each->next) {
        if (field_is(each, "type", "Ready") && !field_is(each, "status", "True"))
            node.cordon_reason = "the node is not Ready";
    }
    if (field_is(object, "spec.unschedulable", "true"))
        node.cordon_reason = "Kubernetes has marked the node unschedulable";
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

static bool read_named(Kube *kube, Inventory *inventory, const char *kind, const Value *object)
{
    const char *space = inventory_string(inventory, value_text_at(object, "metadata.namespace"));
    const char *name = inventory_string(inventory, value_text_at(object, "metadata.name"));
    if (!name) {
        /* Its instance must not count as idle. */
        kube->is_cut |= strcasecmp(kind, "Pod") == 0;
        return false;
    }
    if (strcasecmp(kind, "Pod") == 0) {
        KubePod pod = {.name = name, .space = space};
        kube->has_pods = true;
        kube->has_owners |= field_controller(object) != NULL;
        if (read_pod(&kube->store, inventory, object, &pod) &&
            is_new(&kube->pod_index, "", space, name))
            ARRAY_PUSH(kube->pods, kube->pod_count, kube->pod_capacity, pod);
    } else if (strcasecmp(kind, "PodDisruptionBudget") == 0) {
        read_budget(kube, space, name, object);
    } else if (strcasecmp(kind, "PersistentVolumeClaim") == 0) {
        const Value *modes = value_at(object, "spec.accessModes");
        if (field_list_has(modes, "ReadWriteMany") || field_list_has(modes, "ReadOnlyMany"))
            is_new(&kube->shared_volumes, "", space, name);
    } else if (!owner_role(kind)) {
        return false;
    } else if (is_new(&kube->owner_index, kind, space, name)) {
        KubeOwner owner = {.kind = inventory_string(inventory, kind), .name = name};
        read_owner(&kube->store, object, &owner);
        ARRAY_PUSH(kube->owners, kube->owner_count, kube->owner_capacity, owner);
    }
    return true;
}

bool kube_read(Kube *kube, Inventory *inventory, const char *kind, const Value *object)
{
    watch_clock(kube, object);
    const bool is_node = strcasecmp(kind, "Node") == 0;
    if (is_node && field_is(object, "metadata.name", ""))
        faults_add(inventory->faults, object->line,
                   "the Node's name is missing, so the dump is cut short or filtered; "
                   "run " KUBECTL_COMMAND);
    else if (is_node)
        read_node(kube, inventory, object);
    else
        return read_named(kube, inventory, kind, object);
    return true;
}

const KubeNode *kube_find_node(const Kube *kube, const char *name)
{
    const int index = name ? keymap_get_name(&kube->node_index, name) : -1;
    return index < 0 ? NULL : &kube->nodes[index];
}

static const KubePod *find_pod(const Kube *kube, const char *space, const char *name)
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

bool kube_volume_is_shared(const Kube *kube, const char *space, const char *claim)
{
    return look_up(&kube->shared_volumes, "", space, claim) >= 0;
}

static void match_record(const Kube *kube, Inventory *inventory, const InstanceRecord *record,
                         const char *unlisted, const char **profiles)
{
    if (!record->owner)
        return;
    const KubePod *pod = find_pod(kube, record->owner_namespace, record->owner);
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

Excerpt kube_pod_name(const KubePod *pod)
{
    AUTO(text_free) Text name = {0};
    text_addf(&name, "%s%s%s", pod->space ? pod->space : "", pod->space ? "/" : "", pod->name);
    return excerpt(name.bytes);
}

void kube_free(Kube *kube)
{
    free(kube->nodes);
    free(kube->pods);
    free(kube->owners);
    free(kube->budgets);
    keymap_free(&kube->node_index);
    keymap_free(&kube->pod_index);
    keymap_free(&kube->owner_index);
    keymap_free(&kube->budget_index);
    keymap_free(&kube->shared_volumes);
    value_store_free(&kube->store);
}
