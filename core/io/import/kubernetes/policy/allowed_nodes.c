#include "core/io/import/kubernetes/policy/allowed_nodes.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/selector.h"

typedef struct {
    const Kube *kube;
    Inventory *inventory;
    const KubeNode **sources; /* by inventory node; NULL where the dump lacks its Node */
    KeyMap answers;           /* lists of places, by all that they depend on */
    Text key;
    Place *places;
} Search;

static Offer offer_of(const Search *search, const KubePod *pod)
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

static bool serves(Offer node, Offer pod)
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
    Text renamed = {0};
    text_add_bytes(&renamed, product, (size_t)(mark - product));
    text_addf(&renamed, "-MIG-%s", member->profile);
    for (char *plus; (plus = strchr(renamed.bytes, '+'));)
        *plus = '.';
    first = (Value){.key = PRODUCT_LABEL, .text = renamed.bytes, .next = source->labels->first};
    const bool allowed = selector_allows_node(member->pod->gpu, node->name, &labels);
    text_free(&renamed);
    return allowed;
}

static int remember(Search *search, int count)
{
    const int number =
        count == search->inventory->node_count
            ? ANYWHERE
            : owner_table_places(&search->inventory->owners, (PlaceList){search->places, count});
    return keymap_intern(&search->answers, search->key.bytes, search->key.length, number);
}

/* The answer for these arguments, or -1 until `remember` has been called. */
static int recall(Search *search, const void *const *parts, size_t size, Offer offer,
                  const char *text)
{
    text_truncate(&search->key, 0);
    text_addf(&search->key, "%zu %d %s\n", size, (int)offer, text);
    text_add_bytes(&search->key, (const char *)parts, size);
    return keymap_get(&search->answers, search->key.bytes, search->key.length);
}

static int by_own_rules(Search *search, const SetMember *member)
{
    const KubeGpuPod *gpu = member->pod->gpu;
    const Offer offer = offer_of(search, member->pod);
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

static int by_other_pods(Search *search, const PodSet *set, const KubePod *pod)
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

static const char *find_unknown_rule(const Search *search, const PodSet *set)
{
    const KubeGpuPod *gpu = set->pod->gpu;
    if (selector_uses_label(gpu, "nvidia.com/mig.config"))
        return "it selects nodes by nvidia.com/mig.config, which a repartition changes";
    if (!search->kube->node_count && (value_members(gpu->node_selector) || gpu->node_affinity ||
                                      set->barred || set->leaves_own_zone))
        return "its rules depend on Nodes, and the input has none; run " KUBECTL_COMMAND;
    return NULL;
}

void allowed_nodes_apply(PodSets *sets)
{
    Inventory *inventory = sets->inventory;
    Search search = {.kube = sets->kube,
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
