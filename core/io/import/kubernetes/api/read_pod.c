/* Takes from a Pod what a plan needs. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/api.h"
#include "core/io/import/kubernetes/api/script_marks.h"

#define REQUIRED "requiredDuringSchedulingIgnoredDuringExecution"
#define PREFERRED "preferredDuringSchedulingIgnoredDuringExecution"

enum { DEFAULT_GRACE = 30, MAX_CLAIMS = 32 };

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

/* Start from {0} and end with keep_names. */
typedef struct {
    Value *items;
    int count;
    int capacity;
} Names;

static void add_name(Names *names, const char *name)
{
    if (*name)
        ARRAY_PUSH(names->items, names->count, names->capacity, (Value){.key = "", .text = name});
}

/* As a list, or NULL if there are none. */
static const Value *keep_names(ValueStore *store, Names *names)
{
    for (int i = 1; i < names->count; i++)
        names->items[i - 1].next = &names->items[i];
    const Value list = {.text = "", .kind = VALUE_LIST, .first = names->items};
    const Value *kept = names->count ? value_store_keep(store, &list, NULL) : NULL;
    free(names->items);
    return kept;
}

static const char *keep_text(ValueStore *store, const Value *map, const char *path)
{
    const char *text = value_text_at(map, path);
    return *text ? value_store_text(store, text) : NULL;
}

static KubeClaimUse read_claim_use(ValueStore *store, const Value *object, const Value *entry)
{
    const char *name = value_text_at(entry, "name");
    const Value *source = value_get(entry, "source") ? value_get(entry, "source") : entry;
    KubeClaimUse use = {.claim = keep_text(store, source, "resourceClaimName"),
                        .template = keep_text(store, source, "resourceClaimTemplateName")};
    for (const Value *each = value_items(value_at(object, "status.resourceClaimStatuses"));
         each && !use.claim; each = each->next) {
        if (field_is(each, "name", name))
            use.claim = keep_text(store, each, "resourceClaimName");
    }
    Names requests = {0};
    for (const Value *container = value_items(value_at(object, "spec.containers")); container;
         container = container->next) {
        for (const Value *each = value_items(value_at(container, "resources.claims")); each;
             each = each->next) {
            if (field_is(each, "name", name))
                add_name(&requests, value_text_at(each, "request"));
        }
    }
    use.requests = keep_names(store, &requests);
    return use;
}

static void read_claims(ValueStore *store, const Value *object, KubeGpuPod *gpu)
{
    const Value *entries = value_at(object, "spec.resourceClaims");
    const int count = min_int(value_count(entries), MAX_CLAIMS);
    KubeClaimUse *uses = arena_alloc(&store->arena, (size_t)count * sizeof *uses);
    for (const Value *each = value_items(entries); each && gpu->claim_count < count;
         each = each->next)
        uses[gpu->claim_count++] = read_claim_use(store, object, each);
    gpu->claims = uses;
}

/* Any extended resource may turn out to be a GPU: see kube_settle_requests. */
static bool is_extended(const NamedAmount *request)
{
    return request->quantity > 0 && strchr(request->name, '/') &&
           strncmp(request->name, HOST_PORT_PREFIX, strlen(HOST_PORT_PREFIX)) != 0;
}

static void read_devices(ValueStore *store, const Value *spec, const KubePod *pod, int extended)
{
    KubeGpuPod *gpu = pod->gpu;
    gpu->requests = arena_alloc(&store->arena, (size_t)extended * sizeof *gpu->requests);
    for (int i = 0; i < pod->requests->count; i++) {
        const NamedAmount *each = &pod->requests->items[i];
        if (is_extended(each))
            gpu->requests[gpu->request_count++] = (KubeRequest){
                each->name, (int)fmin((double)each->quantity / QUANTITY_ONE, FIELD_MAX_COUNT)};
    }
    for (const Value *each = value_items(value_get(spec, "containers")); each; each = each->next) {
        const Value *limits = value_at(each, "resources.limits");
        gpu->memory_mib = max_int(
            gpu->memory_mib, max_int(field_count(field_find(limits, "nvidia.com/gpumem")),
                                     field_count(field_find(limits, "volcano.sh/vgpu-memory"))));
    }
}

static int read_priority(const Value *spec)
{
    const char *text = value_text_at(spec, "priority");
    const double size = fmin(fmax(field_quantity(text + (*text == '-')), 0), INT32_MAX);
    return (int)(*text == '-' ? -size : size);
}

/* InstaSlice gates a pod until it has an instance for it, and a plan's script until it is steered.
 */
static void read_waiting(ValueStore *store, Inventory *inventory, const Value *object,
                         KubeGpuPod *gpu)
{
    for (const Value *each = value_items(value_at(object, "spec.schedulingGates")); each;
         each = each->next) {
        const char *name = value_text_at(each, "name");
        if (!strstr(name, "instaslice") && !strstr(name, "migplan"))
            gpu->gate = keep_text(store, each, "name");
    }
    for (const Value *each = value_items(value_at(object, "status.conditions")); each;
         each = each->next) {
        if (!field_is(each, "type", "PodScheduled") || !field_is(each, "status", "False"))
            continue;
        /* What follows the causes is on preemption, and has counts of its own. */
        AUTO(text_free) Text message = text_from(value_text_at(each, "message"));
        const char *tail = strstr(message.bytes, ". ");
        if (tail && strstr(message.bytes, " nodes are available: "))
            text_truncate(&message, (size_t)(tail + 1 - message.bytes));
        gpu->reason = inventory_string(inventory, message.bytes);
    }
}

/* When the condition last became true, or 0. */
static double true_since(const Value *status, const char *type)
{
    for (const Value *each = value_items(value_get(status, "conditions")); each;
         each = each->next) {
        if (field_is(each, "type", type) && field_is(each, "status", "True"))
            return field_time(value_text_at(each, "lastTransitionTime"));
    }
    return 0;
}

/* Only Ready's last change is recorded. It was not the first if a container has restarted, if it
 * came long after the containers were ready, or if no load takes that long. */
static double read_load_seconds(const Value *status)
{
    enum { LONGEST_LOAD = 3600, LONGEST_LAG = 120 };
    for (const Value *each = value_items(value_get(status, "containerStatuses")); each;
         each = each->next) {
        if (value_int_at(each, "restartCount") > 0)
            return -1;
    }
    const double scheduled = true_since(status, "PodScheduled");
    const double containers = true_since(status, "ContainersReady");
    const double ready = true_since(status, "Ready");
    const bool flapped =
        ready - scheduled > LONGEST_LOAD || (containers && ready - containers > LONGEST_LAG);
    return scheduled && ready >= scheduled && !flapped ? ready - scheduled : -1;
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
    const char *pin = field_find(value_at(object, "metadata.annotations"), PIN_ANNOTATION);
    gpu->node_affinity =
        pin ? script_marks_unpin(store, terms, pin) : value_store_keep(store, terms, NULL);
    gpu->was_moved = pin;
    gpu->is_copy = field_find(value_at(object, "metadata.labels"), COPY_LABEL);
    gpu->load_seconds = read_load_seconds(value_get(object, "status"));
    gpu->tolerations = value_store_keep(store, value_get(spec, "tolerations"), NULL);
    gpu->spread = value_store_keep(store, value_get(spec, "topologySpreadConstraints"), NULL);
    gpu->preferred_apart =
        value_store_keep(store, value_at(spec, "affinity.podAntiAffinity." PREFERRED), NULL);
    gpu->priority = read_priority(spec);
    gpu->deadline = value_int_at(spec, "activeDeadlineSeconds");
    gpu->grace = grace < 0 ? DEFAULT_GRACE : grace;
    gpu->started = field_time(value_text_at(object, "status.startTime"));
    gpu->has_restart_policy = !field_is(spec, "restartPolicy", "");
    gpu->runs_once = gpu->has_restart_policy && !field_is(spec, "restartPolicy", "Always");
    gpu->has_pod_affinity = value_items(value_at(spec, "affinity.podAffinity." REQUIRED));
}

static bool looks_across_namespaces(const Value *affinity)
{
    bool found = false;
    for (const Value *kind = value_members(affinity); kind; kind = kind->next) {
        for (const Value *terms = value_members(kind); terms; terms = terms->next) {
            for (const Value *each = value_items(terms); each; each = each->next) {
                const Value *inner = value_get(each, "podAffinityTerm");
                found |= value_items(value_get(inner ? inner : each, "namespaces")) ||
                         !value_is_null(value_get(inner ? inner : each, "namespaceSelector"));
            }
        }
    }
    return found;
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
    Names volumes = {0};
    for (const Value *each = value_items(value_get(spec, "volumes")); each; each = each->next)
        add_name(&volumes, value_text_at(each, "persistentVolumeClaim.claimName"));
    pod->volume_claims = keep_names(store, &volumes);
    pod->nominated = *node ? NULL : keep_text(store, object, "status.nominatedNodeName");
    pod->priority_class = keep_text(store, spec, "priorityClassName");
    pod->has_deadline = value_int_at(spec, "activeDeadlineSeconds") >= 0;
    pod->looks_across_namespaces = looks_across_namespaces(value_get(spec, "affinity"));
    read_pod_amounts(inventory, spec, value_get(object, "status"), pod);

    int extended = 0;
    for (int i = 0; i < pod->requests->count; i++)
        extended += is_extended(&pod->requests->items[i]);
    const bool uses_class = value_at(object, "status.extendedResourceClaimStatus");
    const bool has_claims = uses_class || value_items(value_get(spec, "resourceClaims"));
    if (!extended && !has_claims &&
        !field_find(value_at(object, "metadata.annotations"), HAMI_ALLOCATIONS))
        return true;
    pod->gpu = arena_alloc(&store->arena, sizeof *pod->gpu);
    *pod->gpu = (KubeGpuPod){
        .is_terminating = is_terminating, .has_claims = has_claims, .uses_class = uses_class};
    read_devices(store, spec, pod, extended);
    read_claims(store, object, pod->gpu);
    read_rules(store, object, pod->gpu);
    if (!pod->node)
        read_waiting(store, inventory, object, pod->gpu);
    return true;
}
