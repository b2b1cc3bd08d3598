/* What follows from a pod and its owners: its service, whether it is a job, and whether it can
 * move. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "core/io/import/kubernetes/policy/stages.h"

enum { MAX_OWNER_DEPTH = 4 };

typedef struct {
    Service *service;
    const char *node; /* of its first running pod */
    bool spans_nodes;
    double *loads; /* the seconds that its pods took to be Ready */
    int load_count;
    int load_capacity;
} Family;

typedef struct {
    const Kube *kube;
    Inventory *inventory;
    PodSets *sets;
    Family *families; /* the pods of one owner */
    int count;
    int capacity;
    KeyMap index; /* by kind and name */
    KeyMap names; /* of services */
} Reading;

static OwnerRole role_of(const Kube *kube, const KubePod *pod)
{
    const OwnerRole role = owner_role(value_text_at(pod->gpu->controller, "kind"));
    if (role != ROLE_RAY)
        return role;
    const KubeOwner *cluster = kube_find_owner(kube, pod->space, pod->gpu->controller);
    return (cluster && field_is(cluster->controller, "kind", "RayJob")) ||
                   strcmp(field_text(pod->labels, "ray.io/originated-from-crd"), "RayJob") == 0
               ? ROLE_JOB
               : ROLE_UNKNOWN;
}

static Service *new_service(Reading *reading, const KubePod *pod, const char *kind,
                            const char *name)
{
    Inventory *inventory = reading->inventory;
    const char *cleaned = inventory_string(inventory, name);
    AUTO(text_free) Text full = {0};
    if (pod->space)
        text_addf(&full, "%s/", excerpt(pod->space).text);
    text_add(&full, cleaned ? cleaned : "owner");
    if (keymap_intern_name(&reading->names, full.bytes, reading->count) != reading->count)
        text_addf(&full, "~%d", reading->count);
    Service *service = inventory_new_service(inventory, full.bytes);
    const KubeOwner *owner = kube_find_named_owner(reading->kube, kind, pod->space, name);
    if (owner_role(kind) == ROLE_ORDINALS)
        service->max_surge = 0;
    else if (owner)
        service->max_surge = owner->max_surge;
    else if (strcmp(kind, "Deployment") == 0)
        reading->sets->gaps |= GAP_DEPLOYMENTS;
    return service;
}

static int find_family(Reading *reading, const KubePod *pod)
{
    AUTO(text_free) Text name = {0};
    AUTO(text_free) Text key = {0};
    const char *kind = kube_name_owner(reading->kube, pod, &name);
    text_addf(&key, "%s\n", kind);
    owner_add_key(pod->space, name.bytes, &key);
    const int index = keymap_intern_name(&reading->index, key.bytes, reading->count);
    if (index == reading->count)
        ARRAY_PUSH(reading->families, reading->count, reading->capacity,
                   (Family){.service = new_service(reading, pod, kind, name.bytes)});
    Family *family = &reading->families[index];
    family->node = family->node ? family->node : pod->node;
    family->spans_nodes |= pod->node && strcmp(family->node, pod->node) != 0;
    if (pod->gpu->load_seconds >= 0)
        ARRAY_PUSH(family->loads, family->load_count, family->load_capacity,
                   pod->gpu->load_seconds);
    return index;
}

static int compare_seconds(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* A clock that has not started, or whose start is not shown, counts from now. */
static void apply_deadline(const Kube *kube, const KubePod *pod, int deadline, double started,
                           OwnerRules *rules)
{
    if (deadline < 0)
        return;
    const double left = fmax(deadline - (started ? kube->now - started : 0), 0) + pod->gpu->grace;
    if (left <= INVENTORY_MAX_SECONDS && (!rules->has_end || left < rules->ends_in)) {
        rules->has_end = true;
        rules->ends_in = left;
    }
}

static void describe_job(Reading *reading, const KubePod *pod, OwnerRules *rules)
{
    const Kube *kube = reading->kube;
    const KubeOwner *owner = kube_find_owner(kube, pod->space, pod->gpu->controller);
    rules->job = true;
    rules->restartable = owner && owner->survives_disruption;
    apply_deadline(kube, pod, pod->gpu->deadline, pod->gpu->started, rules);
    const bool lacks_owner = pod->node && pod->gpu->controller && !owner && !rules->has_end;
    if (lacks_owner && field_is(pod->gpu->controller, "kind", "Job"))
        reading->sets->gaps |= GAP_JOBS;
    else if (lacks_owner)
        inventory_note_owner(
            reading->inventory, pod->space, pod->name,
            "has no known end: its %s is not in the input; add that kind to 'kubectl get'",
            excerpt(value_text_at(pod->gpu->controller, "kind")).text);
    for (int depth = 0; owner && depth < MAX_OWNER_DEPTH; depth++) {
        apply_deadline(kube, pod, owner->deadline, owner->started, rules);
        owner = kube_find_owner(kube, pod->space, owner->controller);
    }
}

static bool is_notebook(const KubePod *pod)
{
    return field_find(pod->labels, "notebook-name") ||
           strcmp(field_text(pod->labels, "component"), "singleuser-server") == 0;
}

static bool forbids_disruption(const Kube *kube, const KubeGpuPod *gpu)
{
    const char *karpenter = field_text(gpu->annotations, "karpenter.sh/do-not-disrupt");
    double seconds;
    Error error;
    return strcmp(karpenter, "true") == 0 ||
           (*karpenter && duration_parse("", karpenter, false, &seconds, &error) &&
            (!gpu->started || kube->now < gpu->started + seconds)) ||
           strcmp(field_text(gpu->annotations, "cluster-autoscaler.kubernetes.io/safe-to-evict"),
                  "false") == 0;
}

/* Where instances are made on demand, dumps are often cut down to what shows the instances. */
static bool lost_its_owner(const Reading *reading, const KubePod *pod)
{
    const InventoryNode *node = inventory_find_node(reading->inventory, pod->node);
    if (reading->kube->has_owners || pod->gpu->has_restart_policy || !node ||
        manager_is_static(node->manager))
        return false;
    inventory_note_owner(
        reading->inventory, pod->space, pod->name,
        "the dump was cut down and shows no owners, so it is assumed to be able to "
        "move; run " KUBECTL_COMMAND);
    return true;
}

/* Why a running pod cannot move, or NULL. */
static const char *find_pin(const Reading *reading, const KubePod *pod, const OwnerRules *rules)
{
    const KubeGpuPod *gpu = pod->gpu;
    const OwnerRole role = role_of(reading->kube, pod);
    if (gpu->is_terminating)
        return "it is being deleted, and holds its instance until it is gone";
    if (forbids_disruption(reading->kube, gpu))
        return "an annotation forbids evicting it";
    if (is_notebook(pod))
        return "a notebook would lose its state";
    if (rules->job && !rules->restartable)
        return NULL;
    if (!gpu->controller && !lost_its_owner(reading, pod))
        return "it has no owner, so nothing would start it again";
    if (role == ROLE_DAEMON)
        return "a DaemonSet ties it to its node";
    if (field_find(pod->labels, "leaderworkerset.sigs.k8s.io/name"))
        return "a LeaderWorkerSet restarts its whole group when one pod goes";
    if (gpu->controller && role == ROLE_UNKNOWN)
        return "it is not known how its owner replaces a pod";
    for (int c = 0; c < gpu->claim_count; c++) {
        if (!gpu->claims[c].template)
            return "its ResourceClaim is not from a template, so a new pod would get the same "
                   "device";
    }
    return NULL;
}

static OwnerRules *read_rules(Reading *reading, const KubePod *pod, const Family *family)
{
    OwnerRules *rules = owner_table_add(&reading->inventory->owners, pod->space, pod->name);
    rules->priority = pod->gpu->priority;
    if (!is_notebook(pod) &&
        (family ? role_of(reading->kube, pod) == ROLE_JOB : pod->gpu->runs_once))
        describe_job(reading, pod, rules);
    /* The lower median, since a pod whose Ready has flapped only ever seems slower. */
    if (family && family->load_count && !rules->job)
        rules->load_seconds = family->loads[(family->load_count - 1) / 2];
    rules->restartable &= family && !family->spans_nodes;
    /* The note on the script's marks explains this pin. */
    const bool is_moving =
        pod->gpu->is_copy || (!family && field_find(pod->labels, "migplan/replaced"));
    rules->pinned |= is_moving;
    const char *pin = pod->node && !is_moving ? find_pin(reading, pod, rules) : NULL;
    if (pin)
        inventory_pin(reading->inventory, pod->space, pod->name, pin);
    if (pod->nominated)
        inventory_pin(reading->inventory, pod->space, pod->name,
                      "the scheduler has chosen a node for it, and waits for the pods that it "
                      "preempted there");
    rules->reason = pod->gpu->reason;
    return rules;
}

/* Pods that are left out have notes too. */
static void name_service_in_notes(const Reading *reading, const KubePod *pod)
{
    if (!pod->gpu || !pod->gpu->controller)
        return;
    AUTO(text_free) Text owner = {0};
    kube_name_owner(reading->kube, pod, &owner);
    AUTO(text_free) Text own = owner_name(pod->space, pod->name);
    AUTO(text_free) Text service = owner_name(pod->space, owner.bytes);
    note_list_set_service(&reading->inventory->notes, own.bytes, service.bytes);
}

void ownership_apply(PodSets *sets, const char *const *profiles)
{
    const Kube *kube = sets->kube;
    Reading reading = {.kube = kube, .inventory = sets->inventory, .sets = sets};
    AUTO_FREE int *families = alloc_filled((size_t)kube->pod_count, -1);
    for (int p = 0; p < kube->pod_count; p++) {
        name_service_in_notes(&reading, &kube->pods[p]);
        if (profiles[p] && kube->pods[p].gpu && kube->pods[p].gpu->controller)
            families[p] = find_family(&reading, &kube->pods[p]);
    }
    for (int f = 0; f < reading.count; f++) {
        if (reading.families[f].load_count)
            qsort(reading.families[f].loads, (size_t)reading.families[f].load_count, sizeof(double),
                  compare_seconds);
    }
    for (int p = 0; p < kube->pod_count; p++) {
        const Family *family = families[p] < 0 ? NULL : &reading.families[families[p]];
        SetMember member = {.pod = &kube->pods[p], .profile = profiles[p]};
        if (profiles[p] && member.pod->gpu)
            member.rules = read_rules(&reading, member.pod, family);
        pod_sets_add(sets, member, family ? family->service : NULL);
    }
    for (int f = 0; f < reading.count; f++)
        free(reading.families[f].loads);
    free(reading.families);
    keymap_free(&reading.index);
    keymap_free(&reading.names);
}
