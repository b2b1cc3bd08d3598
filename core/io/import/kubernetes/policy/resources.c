/* What nodes and ResourceQuotas have left, and what each workload takes from them. */
#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/plugin_resources.h"
#include "core/io/import/kubernetes/api/selector.h"
#include "core/io/import/kubernetes/policy/stages.h"
#include "core/io/text/scan.h"

typedef struct {
    AmountList left;    /* by the names that a scenario has for them */
    AmountList counted; /* over the pods and claims of the input */
    int next;           /* in its namespace, or -1 */
    int number;         /* in the inventory, or -1 */
} Tally;

typedef struct {
    PodSets *sets;
    const Kube *kube;
    Inventory *inventory;
    Tally *tallies;      /* by quota */
    KeyMap first_quotas; /* by namespace */
    bool gpus_are_whole; /* nvidia.com/gpu never stands for an instance */
} Reading;

static bool begins(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* GPUs are planned as instances, and their managers' other resources are not on the Nodes. */
static bool is_for_gpus(const Kube *kube, const char *name)
{
    return kube_is_gpu_resource(kube, name) || begins(name, GPU_RESOURCE) ||
           begins(name, "volcano.sh/vgpu-") || strstr(name, "instaslice") ||
           strcmp(name, "nvidia.com/priority") == 0;
}

/* A resource that a Node does not list is one that it lacks, unless the dump was cut down. */
static void find_left(const Reading *reading, const KubeNode *source, const AmountList *wanted,
                      const AmountList *used, AmountList *left)
{
    const bool is_complete = amount_list_find(source->room, RESOURCE_CPU);
    for (int i = 0; i < wanted->count; i++) {
        const char *name = wanted->items[i].name;
        const NamedAmount *room = amount_list_find(source->room, name);
        const bool is_basic =
            strcmp(name, RESOURCE_MEMORY) == 0 || strcmp(name, RESOURCE_PODS) == 0;
        if (begins(name, HOST_PORT_PREFIX))
            amount_list_add(left, name, QUANTITY_ONE - amount_list_get(used, name));
        else if (!gaps_hide_use(reading->kube) && (room || (is_complete && !is_basic)))
            amount_list_add(left, name, (room ? room->quantity : 0) - amount_list_get(used, name));
    }
}

static void apply_nodes(const Reading *reading)
{
    const Kube *kube = reading->kube;
    AUTO_FREE AmountList *used = alloc_array(kube->node_count, sizeof *used);
    AUTO(amount_list_free) AmountList wanted = {0};
    for (int p = 0; p < kube->pod_count; p++) {
        const KubePod *pod = &kube->pods[p];
        const KubeNode *node = kube_find_node(kube, pod->node ? pod->node : pod->nominated);
        if (node)
            amount_list_add_all(&used[node - kube->nodes], pod->requests);
        for (int i = 0; reading->sets->members[p].rules && i < pod->requests->count; i++) {
            if (!is_for_gpus(kube, pod->requests->items[i].name))
                amount_list_add(&wanted, pod->requests->items[i].name, 0);
        }
    }
    for (int n = 0; n < kube->node_count; n++) {
        InventoryNode *node = inventory_find_node(reading->inventory, kube->nodes[n].name);
        AUTO(amount_list_free) AmountList left = {0};
        find_left(reading, &kube->nodes[n], &wanted, &used[n], &left);
        if (node)
            node->left = amount_store_keep(&reading->inventory->amounts, &left);
        amount_list_free(&used[n]);
    }
}

/* A scenario charges each instance to the name of its profile. */
static const char *name_in_scenario(const Reading *reading, const char *resource)
{
    if (reading->gpus_are_whole && strcmp(resource, GPU_RESOURCE) == 0)
        return PROFILE_WHOLE;
    const char *profile =
        strstr(resource, ".shared") ? NULL : plugin_profile(reading->inventory, resource);
    return profile ? profile : resource;
}

/* The resource that a quota's key limits, or NULL for a key that the API server ignores. */
static const char *read_key(const Reading *reading, const char *key)
{
    if (strcmp(key, "count/pods") == 0)
        return RESOURCE_PODS;
    if (scan_word(&key, "requests."))
        return name_in_scenario(reading, key);
    return !strchr(key, '/') || strstr(key, "resource.k8s.io") ? key : NULL;
}

static bool in_scope(const char *scope, const KubePod *pod)
{
    const bool is_best_effort = !amount_list_get(pod->requests, RESOURCE_CPU) &&
                                !amount_list_get(pod->requests, RESOURCE_MEMORY) &&
                                !amount_list_get(pod->limits, LIMITS_PREFIX RESOURCE_CPU) &&
                                !amount_list_get(pod->limits, LIMITS_PREFIX RESOURCE_MEMORY);
    const bool negated = scan_word(&scope, "Not");
    if (strcmp(scope, "Terminating") == 0)
        return pod->has_deadline != negated;
    if (strcmp(scope, "BestEffort") == 0)
        return is_best_effort != negated;
    if (strcmp(scope, "PriorityClass") == 0)
        return pod->priority_class != NULL;
    return strcmp(scope, "CrossNamespacePodAffinity") == 0 && pod->looks_across_namespaces;
}

static bool covers(const KubeQuota *quota, const KubePod *pod)
{
    bool all = true;
    for (const Value *each = value_items(value_get(quota->spec, "scopes")); each; each = each->next)
        all &= in_scope(each->text, pod);
    for (const Value *each = value_items(value_at(quota->spec, "scopeSelector.matchExpressions"));
         each; each = each->next)
        all &= field_is(each, "scopeName", "PriorityClass")
                   ? selector_expression_holds(each, pod->priority_class)
                   : in_scope(value_text_at(each, "scopeName"), pod);
    return all;
}

static int first_quota(const Reading *reading, const char *space)
{
    return keymap_get_name(&reading->first_quotas, space ? space : "");
}

/* All that the pod itself is charged, without its claims. */
static AmountList pod_charges(const Reading *reading, const KubePod *pod)
{
    AmountList charges = {0};
    for (int i = 0; i < pod->requests->count; i++)
        amount_list_add(&charges, name_in_scenario(reading, pod->requests->items[i].name),
                        pod->requests->items[i].quantity);
    amount_list_add_all(&charges, pod->limits);
    return charges;
}

static void count_charges(Reading *reading)
{
    const Kube *kube = reading->kube;
    for (int q = 0; q < kube->quota_count; q++) {
        const char *space = kube->quotas[q].space;
        const int first = keymap_intern_name(&reading->first_quotas, space ? space : "", q);
        reading->tallies[q] =
            (Tally){.next = first == q ? -1 : reading->tallies[first].next, .number = -1};
        if (first != q)
            reading->tallies[first].next = q;
    }
    for (const KubePod *pod = kube->pods; pod != END_OF(kube->pods, kube->pod_count); pod++) {
        if (pod->is_planned || first_quota(reading, pod->space) < 0)
            continue;
        AUTO(amount_list_free) AmountList charges = pod_charges(reading, pod);
        for (int q = first_quota(reading, pod->space); q >= 0; q = reading->tallies[q].next) {
            if (covers(&kube->quotas[q], pod))
                amount_list_add_all(&reading->tallies[q].counted, &charges);
        }
    }
    for (int c = 0; c < kube->claim_charge_count; c++) {
        const KubeClaimCharge *claim = &kube->claim_charges[c];
        for (int q = first_quota(reading, claim->space); q >= 0; q = reading->tallies[q].next)
            amount_list_add_all(&reading->tallies[q].counted, claim->charges);
    }
}

/* Its status can lag behind both its spec and the pods, so the stricter figure counts. */
static void find_quota_left(const Reading *reading, const KubeQuota *quota, Tally *tally)
{
    AUTO(amount_list_free) AmountList used = {0};
    field_raise_amounts(value_get(quota->status, "used"), &used);
    const Value *const sources[] = {quota->spec, quota->status};
    for (int s = 0; s < COUNT_OF(sources); s++) {
        AUTO(amount_list_free) AmountList hard = {0};
        field_raise_amounts(value_get(sources[s], "hard"), &hard);
        for (const NamedAmount *each = hard.items; each != END_OF(hard.items, hard.count); each++) {
            const char *name = read_key(reading, each->name);
            if (!name)
                continue;
            const Quantity stated = amount_list_get(&used, each->name);
            const Quantity counted = amount_list_get(&tally->counted, name);
            const Quantity left = each->quantity - (stated > counted ? stated : counted);
            const NamedAmount *other = amount_list_find(&tally->left, name);
            if (!other || left < other->quantity)
                amount_list_add(&tally->left, name, left - (other ? other->quantity : 0));
        }
    }
}

static bool limits_any(const Tally *tally, const AmountList *charges)
{
    for (int i = 0; i < amount_list_count(charges); i++) {
        if (charges->items[i].quantity > 0 &&
            amount_list_find(&tally->left, charges->items[i].name))
            return true;
    }
    return false;
}

/* False if there are too many. */
static bool join_quota(const Reading *reading, int q, OwnerRules *rules)
{
    Inventory *inventory = reading->inventory;
    Tally *tally = &reading->tallies[q];
    if (tally->number < 0 && inventory->quota_count < CLUSTER_MAX_QUOTAS) {
        const KubeQuota *quota = &reading->kube->quotas[q];
        AUTO(text_free) Text name = owner_name(quota->space, quota->name);
        tally->number = inventory->quota_count;
        ARRAY_PUSH(inventory->quotas, inventory->quota_count, inventory->quota_capacity,
                   (InventoryQuota){inventory_string(inventory, name.bytes),
                                    amount_store_keep(&inventory->amounts, &tally->left)});
    }
    return tally->number >= 0 && quota_set_add(&rules->quotas, tally->number);
}

static void apply_workload(const Reading *reading, const KubePod *pod, OwnerRules *rules)
{
    AUTO(amount_list_free) AmountList charges = pod_charges(reading, pod);
    amount_list_add_all(&charges, pod->gpu->claim_charges);
    rules->quota_paid = !pod->is_planned;
    for (int q = first_quota(reading, pod->space); q >= 0; q = reading->tallies[q].next) {
        if (!covers(&reading->kube->quotas[q], pod) || !limits_any(&reading->tallies[q], &charges))
            continue;
        if (pod->gpu->lacks_claim && limits_any(&reading->tallies[q], pod->gpu->claim_charges))
            rules->quota_paid = false;
        if (!join_quota(reading, q, rules))
            inventory_pin(reading->inventory, pod->space, pod->name,
                          "it is under more quotas than a scenario can hold");
    }
    AUTO(amount_list_free) AmountList requests = {0};
    for (int i = 0; i < charges.count; i++) {
        const char *name = charges.items[i].name;
        ProfileName profile;
        if (!is_whole_name(name) && (strchr(name, '/') || !profile_name_parse(name, &profile)))
            amount_list_add(&requests, name, charges.items[i].quantity);
    }
    rules->requests = amount_store_keep(&reading->inventory->amounts, &requests);
}

/* One in the namespace that has nothing left of something, or NULL. */
static const KubeQuota *find_full_quota(const Reading *reading, const char *space)
{
    for (int q = first_quota(reading, space); q >= 0; q = reading->tallies[q].next) {
        const Tally *tally = &reading->tallies[q];
        for (int i = 0; i < tally->left.count; i++) {
            const NamedAmount *left = &tally->left.items[i];
            if (left->quantity <= 0 && amount_list_get(&tally->counted, left->name))
                return &reading->kube->quotas[q];
        }
    }
    return NULL;
}

/* Such replicas have no pods, so nothing else shows them. A StatefulSet has no condition for it. */
static void note_refused_replicas(const Reading *reading)
{
    const Kube *kube = reading->kube;
    Inventory *inventory = reading->inventory;
    for (const KubeOwner *owner = kube->owners; owner != END_OF(kube->owners, kube->owner_count);
         owner++) {
        const KubeQuota *full = owner->asks_for_gpus && owner_role(owner->kind) == ROLE_ORDINALS
                                    ? find_full_quota(reading, owner->space)
                                    : NULL;
        if (full)
            inventory_note_owner(inventory, owner->space, owner->name,
                                 "lacks %s, which no plan places; the quota %s is full, and its "
                                 "events say whether that is why",
                                 count_text(owner->missing, "replica").text, full->name);
        const KubeOwner *above = kube_find_owner(kube, owner->space, owner->controller);
        if (!owner->failure || !owner->asks_for_gpus || (above && above->failure))
            continue;
        const char *cause = strstr(owner->failure, "is forbidden: ");
        inventory_note_owner(inventory, owner->space, above ? above->name : owner->name,
                             "%s cannot be created, and no plan places them: %.400s",
                             owner->missing > 0 ? count_text(owner->missing, "more replica").text
                                                : "its pods",
                             cause ? cause + strlen("is forbidden: ") : owner->failure);
    }
}

void resources_apply(PodSets *sets)
{
    const Kube *kube = sets->kube;
    Reading reading = {.sets = sets,
                       .kube = kube,
                       .inventory = sets->inventory,
                       .tallies = alloc_array(kube->quota_count, sizeof(Tally)),
                       .gpus_are_whole = keymap_get_name(&kube->gpu_resources, GPU_RESOURCE) < 0};
    for (int n = 0; n < sets->inventory->node_count; n++) {
        const InstanceOffer offer = sets->inventory->nodes[n]->offer;
        reading.gpus_are_whole &= offer != OFFER_AS_GPUS && offer != OFFER_HAMI;
    }
    apply_nodes(&reading);
    count_charges(&reading);
    for (int q = 0; q < kube->quota_count; q++)
        find_quota_left(&reading, &kube->quotas[q], &reading.tallies[q]);
    for (int p = 0; p < kube->pod_count; p++) {
        if (sets->members[p].rules)
            apply_workload(&reading, &kube->pods[p], sets->members[p].rules);
    }
    note_refused_replicas(&reading);
    for (int q = 0; q < kube->quota_count; q++) {
        amount_list_free(&reading.tallies[q].left);
        amount_list_free(&reading.tallies[q].counted);
    }
    free(reading.tallies);
    keymap_free(&reading.first_quotas);
}
