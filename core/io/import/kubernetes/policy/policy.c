#include "core/io/import/kubernetes/policy/policy.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/selector.h"
#include "core/io/import/kubernetes/policy/stages.h"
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

/* `term` is a spread constraint or an anti-affinity that the scheduler may break. */
static void prefer_spread(const PodSet *set, const Value *term)
{
    if (set->service && topology_level(value_text_at(term, "topologyKey")) == LEVEL_ZONE &&
        selector_matches(value_get(term, "labelSelector"), set->pod->labels))
        set->service->prefer_spread = true;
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
            else
                prefer_spread(set, each);
        }
        for (const Value *each = set->is_workload ? value_items(set->pod->gpu->preferred_apart)
                                                  : NULL;
             each; each = each->next)
            prefer_spread(set, value_get(each, "podAffinityTerm"));
    }
    AUTO_FREE int *times = alloc_array(sets->count, sizeof *times);
    for (int b = 0; b < sets->kube->budget_count; b++)
        apply_budget(sets, &sets->kube->budgets[b], times);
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
            if (!rules->job && !rules->pinned && set->running && !set->service->max_surge)
                inventory_note(
                    sets->inventory, set->service->name,
                    "allows no second copy of a pod, so it moves only with --allow-downtime");
        }
    }
}

void kube_policy_apply(const Kube *kube, Inventory *inventory)
{
    for (int n = 0; n < kube->node_count; n++)
        place_node(inventory, &kube->nodes[n]);
    AUTO_FREE const char **profiles = kube_pod_profiles(
        kube, inventory,
        kube->has_pods && kube->pod_count ? "its pod is not in the input, so its rules are unknown"
                                          : NULL);
    PodSets sets = {.kube = kube, .inventory = inventory, .topology.kube = kube};
    ownership_apply(&sets, profiles);
    apply_service_limits(&sets);
    allowed_nodes_apply(&sets);
    resources_apply(&sets);
    attach_services(&sets);
    gaps_note(&sets);
    pod_sets_free(&sets);
}
