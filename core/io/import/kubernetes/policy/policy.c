#include "core/io/import/kubernetes/policy/policy.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/selector.h"
#include "core/io/import/kubernetes/policy/pod_sets.h"
#include "core/model/caps.h"

static void lower(int *limit, int most)
{
    *limit = *limit == NO_LIMIT ? most : min_int(*limit, most);
}

/* Adds the set's running pods to `counts`, which is by domain. */
static void count_pods(const PodSets *sets, const PodSet *set, const int *domains, int *counts)
{
    for (int m = set->first; m >= 0; m = sets->members[m].next) {
        const KubeNode *node = kube_find_node(sets->kube, sets->members[m].pod->node);
        const int domain = node ? domains[node - sets->kube->nodes] : NO_DOMAIN;
        if (domain != NO_DOMAIN)
            counts[domain]++;
    }
}

static bool *barred_nodes(const PodSets *sets, PodSet *set)
{
    if (!set->barred)
        set->barred = alloc_array(sets->kube->node_count, sizeof *set->barred);
    return set->barred;
}

/* Keeps a set out of the domains where the pods of another run. */
static void bar_domains(PodSets *sets, PodSet *set, const PodSet *other, const char *key)
{
    if (!set->is_workload || !other->running)
        return;
    const int *domains = topology_domains(&sets->topology, key);
    bool *barred = barred_nodes(sets, set);
    AUTO_FREE int *counts = alloc_array(sets->kube->node_count, sizeof *counts);
    count_pods(sets, other, domains, counts);
    for (int n = 0; n < sets->kube->node_count; n++)
        barred[n] |= domains[n] != NO_DOMAIN && counts[domains[n]];
}

/* A namespaceSelector counts as matching all, since namespaces' labels are not in the dump. */
static bool term_covers(const Value *term, const char *own, const char *space)
{
    const Value *listed = value_get(term, "namespaces");
    if (!value_is_null(value_get(term, "namespaceSelector")))
        return true;
    return value_items(listed) ? space && field_list_has(listed, space)
                               : pod_sets_same_space(own, space);
}

static void apply_anti_affinity(PodSets *sets, PodSet *set, const Value *term)
{
    const char *key = value_text_at(term, "topologyKey");
    const Level level = topology_level(key);
    const int count = pod_sets_match(sets, value_get(term, "labelSelector"));
    bool inexpressible = false;
    for (int i = 0; i < count; i++) {
        PodSet *other = &sets->sets[sets->matches[i]];
        if (!term_covers(term, set->pod->space, other->pod->space))
            continue;
        if (set->service && other->service == set->service && level != LEVEL_COUNT) {
            lower(&set->service->max_per[level], 1);
            set->leaves_own_zone |= level == LEVEL_ZONE;
            continue;
        }
        if (other == set && !set->service && set->count == 1)
            continue;
        bar_domains(sets, set, other, key);
        bar_domains(sets, other, set, key);
        inexpressible |= other->is_workload;
    }
    if (inexpressible)
        pod_sets_pin(sets, set,
                     "its anti-affinity is to workloads outside its service, or by a label that is "
                     "neither the node nor the zone");
}

typedef struct {
    int replicas; /* running */
    int domains;  /* 0 if the emptiest counts as holding none */
    int skew;
    int fullest; /* replicas in one domain now */
} Spread;

/* Whether a domain may go up to `count` replicas, however the others lie with at most `limit` each.
 */
static bool within_skew(Spread spread, int count, int limit)
{
    const long long others = spread.replicas - (count - 1);
    const long long fewest = others - (long long)(spread.domains - 2) * limit;
    return spread.domains == 1 ||
           count - (spread.domains && fewest > 0 ? fewest : 0) <= spread.skew;
}

static void limit_spread(PodSets *sets, PodSet *set, Level level, Spread spread)
{
    if (spread.domains == 1)
        return;
    int limit = spread.skew;
    for (int more = limit + 1; more <= spread.replicas + spread.skew; more++) {
        if (more >= spread.fullest && within_skew(spread, more, more))
            limit = more;
    }
    lower(&set->service->max_per[level], limit);
    /* The scheduler counts both copies in a zone, and max_per_zone counts one. */
    if (level == LEVEL_ZONE)
        set->leaves_own_zone |= !within_skew(spread, limit + 1, limit);
    lower(&set->service->max_surge, 1);
    AUTO(text_free) Text message = {0};
    text_addf(&message,
              "its spread constraint became %s: %d, with one move at a time, which may be stricter",
              level_key(level), limit);
    pod_sets_note(sets, set, message.bytes);
}

static void apply_spread(PodSets *sets, PodSet *set, const Value *constraint)
{
    const char *key = value_text_at(constraint, "topologyKey");
    const Level level = topology_level(key);
    const int *domains = topology_domains(&sets->topology, key);
    const int count = pod_sets_match(sets, value_get(constraint, "labelSelector"));
    AUTO_FREE int *replicas = alloc_array(sets->kube->node_count, sizeof *replicas);
    bool counts_own = false;
    bool counts_others = false;
    for (int i = 0; i < count; i++) {
        const PodSet *other = &sets->sets[sets->matches[i]];
        if (!pod_sets_same_space(set->pod->space, other->pod->space))
            continue;
        counts_own |= other == set;
        counts_others |= other != set && (!set->service || other->service != set->service);
        count_pods(sets, other, domains, replicas);
    }
    const bool counts_all_nodes = field_is(constraint, "nodeAffinityPolicy", "Ignore");
    Spread spread = {
        .skew = min_int(max_int(value_int_at(constraint, "maxSkew"), 1), FIELD_MAX_COUNT),
        .domains = topology_count(&sets->topology, key, counts_all_nodes ? NULL : set->pod->gpu)};
    bool *barred = barred_nodes(sets, set);
    for (int n = 0; n < sets->kube->node_count; n++) {
        barred[n] |= domains[n] == NO_DOMAIN; /* the scheduler skips nodes without the label */
        spread.replicas += replicas[n];
        spread.fullest = max_int(spread.fullest, replicas[n]);
    }
    if (spread.domains < value_int_at(constraint, "minDomains"))
        spread.domains = 0;
    /* Each revision is then counted apart, so the rest of the service says nothing. */
    if (value_items(value_get(constraint, "matchLabelKeys")) && spread.replicas > set->running)
        spread.replicas = 0;
    if (counts_others ||
        (counts_own && (level == LEVEL_COUNT || (!set->service && set->count > 1))))
        pod_sets_pin(sets, set,
                     "its spread constraint counts pods outside its service, or is by a label that "
                     "is neither the node nor the zone");
    else if (counts_own && set->service)
        limit_spread(sets, set, level, spread);
}

static int allowed_by(const KubeBudget *budget, int running, int total)
{
    if (budget->allowed >= 0)
        return budget->allowed;
    const int needed = field_share(value_text_at(budget->spec, "minAvailable"), total);
    const int spare = field_share(value_text_at(budget->spec, "maxUnavailable"), total);
    return max_int(running - (needed >= 0 ? needed : spare >= 0 ? total - spare : 0), 0);
}

/* `times` counts, by set, the budgets so far: a pod under two cannot be evicted at all. */
static void apply_budget(PodSets *sets, const KubeBudget *budget, int *times)
{
    const int count = pod_sets_match(sets, value_get(budget->spec, "selector"));
    int covered = 0;
    int running = 0;
    int total = 0;
    AUTO(keymap_free) KeyMap services = {0};
    for (int i = 0; i < count; i++) {
        const PodSet *set = &sets->sets[sets->matches[i]];
        if (!pod_sets_same_space(budget->space, set->pod->space))
            continue;
        sets->matches[covered++] = sets->matches[i];
        running += set->running;
        total += set->count;
        if (set->service)
            keymap_intern_name(&services, set->service->name, 0);
    }
    const int share = allowed_by(budget, running, total) / max_int((int)services.count, 1);
    for (int i = 0; i < covered; i++) {
        const PodSet *set = &sets->sets[sets->matches[i]];
        const bool twice = times[sets->matches[i]]++ > 0;
        if (set->service)
            lower(&set->service->max_unavailable, twice ? 0 : share);
        if (twice)
            pod_sets_note(sets, set, "is never stopped: two disruption budgets cover it");
        else if (services.count > 1)
            pod_sets_note(sets, set,
                          "its disruption budget covers several services, and was split evenly "
                          "among them");
    }
}

/* Sets the limits of the sets' services, and the nodes that each set is barred from, by
 * anti-affinity, spread constraints and disruption budgets. */
static void apply_service_limits(PodSets *sets)
{
    for (PodSet *set = sets->sets; set != END_OF(sets->sets, sets->count); set++) {
        for (const Value *term = value_items(set->pod->anti_affinity); term; term = term->next)
            apply_anti_affinity(sets, set, term);
        for (const Value *each = set->is_workload ? value_items(set->pod->gpu->spread) : NULL; each;
             each = each->next) {
            if (!field_is(each, "whenUnsatisfiable", "ScheduleAnyway"))
                apply_spread(sets, set, each);
        }
    }
    AUTO_FREE int *times = alloc_array(sets->count, sizeof *times);
    for (int b = 0; b < sets->kube->budget_count; b++)
        apply_budget(sets, &sets->kube->budgets[b], times);
}

typedef struct {
    const Kube *kube;
    Inventory *inventory;
    const KubeNode **sources; /* by inventory node; NULL where the dump lacks its Node */
    KeyMap answers;           /* lists of places, by all that they depend on */
    Text key;
    Place *places;
} NodeSearch;

static InstanceOffer offer_of(const NodeSearch *search, const KubePod *pod)
{
    const InventoryNode *node =
        pod->node ? inventory_find_node(search->inventory, pod->node) : NULL;
    const char *resource = pod->gpu->request_count ? pod->gpu->requests[0].resource : "";
    if (node)
        return node->offer;
    if (pod->gpu->has_claims)
        return OFFER_CLAIMS;
    if (strstr(resource, "volcano.sh/"))
        return OFFER_VOLCANO;
    if (pod->gpu->memory_mib || field_find(pod->gpu->annotations, HAMI_ALLOCATIONS))
        return OFFER_HAMI;
    if (strstr(resource, "nvidia.com/"))
        return strstr(resource, GPU_RESOURCE) ? OFFER_AS_GPUS : OFFER_BY_PROFILE;
    return OFFER_DAS;
}

static bool serves(InstanceOffer node, InstanceOffer pod)
{
    /* DAS renames a pod's resources only once it sees the pod. */
    return node == pod || node == OFFER_UNKNOWN || pod == OFFER_UNKNOWN ||
           (node == OFFER_DAS && pod == OFFER_BY_PROFILE);
}

/* Under the single strategy the product label names the profile, and so follows a repartition. */
static bool selects(const SetMember *member, const InventoryNode *node, const KubeNode *source)
{
    Value first = {.key = HOSTNAME_LABEL, .text = node->name};
    const Value labels = {.text = "", .kind = VALUE_MAP, .first = &first};
    const char *product = source && node->uniform ? field_text(source->labels, PRODUCT_LABEL) : "";
    const char *mark = strstr(product, "-MIG-");
    if (!source || !mark || strstr(product, "-SHARED"))
        return selector_allows_node(member->pod->gpu, node->name,
                                    source ? source->labels : &labels);
    AUTO(text_free) Text renamed = {0};
    text_add_bytes(&renamed, product, (size_t)(mark - product));
    text_addf(&renamed, "-MIG-%s", member->profile);
    for (char *plus; (plus = strchr(renamed.bytes, '+'));)
        *plus = '.';
    first = (Value){.key = PRODUCT_LABEL, .text = renamed.bytes, .next = source->labels->first};
    return selector_allows_node(member->pod->gpu, node->name, &labels);
}

static int remember(NodeSearch *search, int count)
{
    const int number =
        count == search->inventory->node_count
            ? ANYWHERE
            : owner_table_places(&search->inventory->owners, (PlaceList){search->places, count});
    return keymap_intern(&search->answers, search->key.bytes, search->key.length, number);
}

/* The answer for these arguments, or -1 until `remember` has been called. */
static int recall(NodeSearch *search, const void *const *parts, size_t size, InstanceOffer offer,
                  const char *text)
{
    text_addf(text_clear(&search->key), "%zu %d %s\n", size, (int)offer, text);
    text_add_bytes(&search->key, (const char *)parts, size);
    return keymap_get(&search->answers, search->key.bytes, search->key.length);
}

static int by_own_rules(NodeSearch *search, const SetMember *member)
{
    const KubeGpuPod *gpu = member->pod->gpu;
    const InstanceOffer offer = offer_of(search, member->pod);
    const void *const parts[] = {gpu->node_selector, gpu->node_affinity, gpu->tolerations};
    const int known = recall(search, parts, sizeof parts, offer, member->profile);
    int count = 0;
    for (int n = 0; known < 0 && n < search->inventory->node_count; n++) {
        const InventoryNode *node = search->inventory->nodes[n];
        const KubeNode *source = search->sources[n];
        if (serves(node->offer, offer) && selects(member, node, source) &&
            (!source || selector_tolerates(gpu, source)))
            search->places[count++] = (Place){n, ALL_GPUS};
    }
    return known < 0 ? remember(search, count) : known;
}

static int by_other_pods(NodeSearch *search, const PodSet *set, const KubePod *pod)
{
    const InventoryNode *own = pod->node ? inventory_find_node(search->inventory, pod->node) : NULL;
    const char *zone = set->leaves_own_zone && own ? own->zone : NULL;
    if (!zone && !set->barred)
        return ANYWHERE;
    const void *const parts[] = {set->barred};
    const int known = recall(search, parts, sizeof parts, OFFER_UNKNOWN, zone ? zone : "");
    int count = 0;
    for (int n = 0; known < 0 && n < search->inventory->node_count; n++) {
        const char *there = search->inventory->nodes[n]->zone;
        const KubeNode *source = search->sources[n];
        if (!(zone && there && strcmp(zone, there) == 0) &&
            !(source && set->barred && set->barred[source - search->kube->nodes]))
            search->places[count++] = (Place){n, ALL_GPUS};
    }
    return known < 0 ? remember(search, count) : known;
}

static const char *find_unknown_rule(const NodeSearch *search, const PodSet *set)
{
    const KubeGpuPod *gpu = set->pod->gpu;
    if (selector_uses_label(gpu, "nvidia.com/mig.config"))
        return "it selects nodes by nvidia.com/mig.config, which a repartition changes";
    if (!search->kube->node_count && (value_members(gpu->node_selector) || gpu->node_affinity ||
                                      set->barred || set->leaves_own_zone))
        return "its rules depend on Nodes, and the input has none; run " KUBECTL_COMMAND;
    return NULL;
}

/* Narrows each workload's only_on by its selectors, the taints, the way that it asks for instances,
 * and the nodes that its set is barred from. */
static void apply_allowed_nodes(PodSets *sets)
{
    Inventory *inventory = sets->inventory;
    NodeSearch search = {.kube = sets->kube,
                         .inventory = inventory,
                         .sources = alloc_array(inventory->node_count, sizeof(const KubeNode *)),
                         .places = alloc_array(inventory->node_count, sizeof(Place))};
    for (int n = 0; n < inventory->node_count; n++)
        search.sources[n] = kube_find_node(sets->kube, inventory->nodes[n]->name);
    for (const PodSet *set = sets->sets; set != END_OF(sets->sets, sets->count); set++) {
        if (!set->is_workload)
            continue;
        const char *unknown = find_unknown_rule(&search, set);
        if (unknown)
            pod_sets_pin(sets, set, unknown);
        if (set->leaves_own_zone)
            pod_sets_note(
                sets, set,
                "can only move to another zone, because the scheduler counts its old copy");
        for (int m = set->first; m >= 0; m = sets->members[m].next) {
            const SetMember *member = &sets->members[m];
            if (member->pod->gpu->has_pod_affinity)
                inventory_pin(inventory, member->pod->space, member->pod->name,
                              "a scenario cannot express its affinity to other pods");
            if (member->rules->pinned && member->pod->node)
                continue;
            owner_table_restrict(&inventory->owners, member->rules, by_own_rules(&search, member));
            owner_table_restrict(&inventory->owners, member->rules,
                                 by_other_pods(&search, set, member->pod));
        }
    }
    free(search.sources);
    free(search.places);
    keymap_free(&search.answers);
    text_free(&search.key);
}

static void place_node(Inventory *inventory, const KubeNode *source)
{
    static const char *const pool_labels[] = {
        "cloud.google.com/gke-nodepool", "eks.amazonaws.com/nodegroup",
        "kubernetes.azure.com/agentpool", "karpenter.sh/nodepool"};
    InventoryNode *node = inventory_find_node(inventory, source->name);
    if (!node)
        return;
    if (kube_node_zone(source))
        node->zone = inventory_node_name(inventory, kube_node_zone(source));
    for (int i = 0; i < COUNT_OF(pool_labels) && !node->pool; i++) {
        const char *pool = field_text(source->labels, pool_labels[i]);
        node->pool = *pool ? inventory_node_name(inventory, pool) : NULL;
    }
    for (const Value *taint = value_items(source->taints); taint; taint = taint->next)
        node->steered |= field_is(taint, "key", STEERING_TAINT);
    if (node->steered)
        inventory_note(inventory, node->name,
                       "closed by the taint " STEERING_TAINT
                       ": a plan is being carried out, or its "
                       "script was killed; run that script again");
    if (source->cordon_reason)
        inventory_cordon(node, source->cordon_reason);
}

static bool has_limits(const Service *service)
{
    return service->max_per[LEVEL_NODE] != NO_LIMIT || service->max_per[LEVEL_ZONE] != NO_LIMIT ||
           service->max_unavailable != NO_LIMIT;
}

/* A job's pods are not replicas, unless a limit needs them to be. */
static void attach_services(PodSets *sets)
{
    for (const PodSet *set = sets->sets; set != END_OF(sets->sets, sets->count); set++) {
        for (int m = set->first; set->service && m >= 0; m = sets->members[m].next) {
            OwnerRules *rules = sets->members[m].rules;
            if (!rules->job || has_limits(set->service))
                rules->service = set->service;
        }
    }
}

void policy_apply(const Kube *kube, Inventory *inventory)
{
    for (int n = 0; n < kube->node_count; n++)
        place_node(inventory, &kube->nodes[n]);
    if (!kube->pod_count)
        return;
    AUTO_FREE const char **profiles =
        kube_pod_profiles(kube, inventory, "its pod is not in the input, so its rules are unknown");
    PodSets sets = {.kube = kube, .inventory = inventory, .topology.kube = kube};
    ownership_apply(&sets, profiles);
    apply_service_limits(&sets);
    apply_allowed_nodes(&sets);
    attach_services(&sets);
    pod_sets_free(&sets);
}
