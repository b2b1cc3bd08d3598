#include "core/io/import/kubernetes/api/read_pod.h"

#include <math.h>
#include <string.h>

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

bool read_pod(ValueStore *store, Inventory *inventory, const Value *object, KubePod *pod)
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
