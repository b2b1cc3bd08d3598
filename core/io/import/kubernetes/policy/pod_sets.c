#include "core/io/import/kubernetes/policy/pod_sets.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/api/selector.h"

Level topology_level(const char *key)
{
    if (strcmp(key, HOSTNAME_LABEL) == 0)
        return LEVEL_NODE;
    return strcmp(key, ZONE_LABEL) == 0 || strcmp(key, OLD_ZONE_LABEL) == 0 ? LEVEL_ZONE
                                                                            : LEVEL_COUNT;
}

const int *topology_domains(Topology *topology, const char *key)
{
    const Kube *kube = topology->kube;
    const int count = (int)topology->keys.count;
    const int index = keymap_intern_name(&topology->keys, key, count);
    if (index < count)
        return topology->domains[index];
    int *domains = alloc_array(kube->node_count, sizeof *domains);
    AUTO(keymap_free) KeyMap names = {0};
    for (int n = 0; n < kube->node_count; n++) {
        const KubeNode *node = &kube->nodes[n];
        const char *name =
            topology_level(key) == LEVEL_NODE ? node->name : field_find(node->labels, key);
        domains[n] = name ? keymap_intern_name(&names, name, n) : NO_DOMAIN;
    }
    topology->domains =
        alloc_reserve(topology->domains, &topology->capacity, count + 1, sizeof(int *));
    return topology->domains[index] = domains;
}

int topology_count(Topology *topology, const char *key, const KubeGpuPod *pod)
{
    const Kube *kube = topology->kube;
    const int *domains = topology_domains(topology, key);
    const void *const parts[] = {domains, pod ? pod->node_selector : NULL,
                                 pod ? pod->node_affinity : NULL};
    const int known = keymap_get(&topology->counts, (const void *)parts, sizeof parts);
    if (known >= 0)
        return known;
    AUTO_FREE bool *counted = alloc_array(kube->node_count, sizeof *counted);
    int count = 0;
    for (int n = 0; n < kube->node_count; n++) {
        const KubeNode *node = &kube->nodes[n];
        if (domains[n] == NO_DOMAIN || counted[domains[n]] ||
            (pod && !selector_allows_node(pod, node->name, node->labels)))
            continue;
        counted[domains[n]] = true;
        count++;
    }
    return keymap_intern(&topology->counts, (const void *)parts, sizeof parts, count);
}

void topology_free(Topology *topology)
{
    for (size_t k = 0; k < topology->keys.count; k++)
        free(topology->domains[k]);
    free(topology->domains);
    keymap_free(&topology->keys);
    keymap_free(&topology->counts);
}

/* The sets that have one label with one value, so that a selector need not try them all. */
typedef struct LabelList {
    int first;
    int count;
} LabelList;

typedef struct LabelUse {
    int set;
    int next;
} LabelUse;

static void add_label_key(Text *key, const char *label, const char *text)
{
    owner_add_key(label, text, text_clear(key));
}

static void index_labels(PodSets *sets, int set, Text *key)
{
    for (const Value *each = value_members(sets->sets[set].pod->labels); each; each = each->next) {
        add_label_key(key, each->key, each->text);
        int count = (int)sets->label_index.count;
        const int index = keymap_intern_name(&sets->label_index, key->bytes, count);
        if (index == count)
            ARRAY_PUSH(sets->labels, count, sets->label_capacity, (LabelList){-1, 0});
        LabelList *list = &sets->labels[index];
        if (list->count && sets->uses[list->first].set == set)
            continue;
        ARRAY_PUSH(sets->uses, sets->use_count, sets->use_capacity, (LabelUse){set, list->first});
        *list = (LabelList){sets->use_count - 1, list->count + 1};
    }
}

void pod_sets_add(PodSets *sets, SetMember member, Service *service)
{
    if (!sets->members) {
        sets->members = alloc_array(sets->kube->pod_count, sizeof *sets->members);
        sets->matches = alloc_array(sets->kube->pod_count, sizeof *sets->matches);
    }
    const KubePod *pod = member.pod;
    const KubeGpuPod *gpu = member.rules ? pod->gpu : NULL;
    const void *const parts[] = {pod->labels,
                                 pod->anti_affinity,
                                 service,
                                 gpu ? sets : NULL,
                                 gpu ? gpu->spread : NULL,
                                 gpu ? gpu->preferred_apart : NULL,
                                 gpu ? gpu->node_selector : NULL,
                                 gpu ? gpu->node_affinity : NULL};
    AUTO(text_free) Text key = {0};
    text_add_bytes(&key, (const char *)parts, sizeof parts);
    text_add(&key, pod->space ? pod->space : "");
    const int index = keymap_intern(&sets->index, key.bytes, key.length, sets->count);
    if (index == sets->count) {
        ARRAY_PUSH(sets->sets, sets->count, sets->capacity,
                   (PodSet){.pod = pod, .first = -1, .is_workload = gpu, .service = service});
        index_labels(sets, index, &key);
    }
    PodSet *set = &sets->sets[index];
    member.next = set->first;
    set->first = (int)(pod - sets->kube->pods);
    sets->members[set->first] = member;
    set->count++;
    set->running += pod->node != NULL;
}

static void narrow(const PodSets *sets, const char *label, const char *text, LabelList *shortest)
{
    AUTO(text_free) Text key = {0};
    add_label_key(&key, label, text);
    const int index = keymap_get_name(&sets->label_index, key.bytes);
    const LabelList list = index < 0 ? (LabelList){-1, 0} : sets->labels[index];
    if (list.count < shortest->count)
        *shortest = list;
}

int pod_sets_match(PodSets *sets, const Value *selector)
{
    LabelList shortest = {-1, sets->count};
    for (const Value *each = value_members(value_get(selector, "matchLabels")); each;
         each = each->next)
        narrow(sets, each->key, each->text, &shortest);
    for (const Value *each = value_items(value_get(selector, "matchExpressions")); each;
         each = each->next) {
        const Value *only = value_items(value_get(each, "values"));
        if (field_is(each, "operator", "In") && only && !only->next)
            narrow(sets, value_text_at(each, "key"), only->text, &shortest);
    }
    int count = 0;
    for (int i = 0, use = shortest.first; i < shortest.count; i++) {
        const int set = use < 0 ? i : sets->uses[use].set;
        if (selector_matches(selector, sets->sets[set].pod->labels))
            sets->matches[count++] = set;
        use = use < 0 ? use : sets->uses[use].next;
    }
    return count;
}

void pod_sets_pin(PodSets *sets, const PodSet *set, const char *reason)
{
    for (int m = set->first; set->is_workload && m >= 0; m = sets->members[m].next)
        inventory_pin(sets->inventory, set->pod->space, sets->members[m].pod->name, reason);
}

void pod_sets_note(PodSets *sets, const PodSet *set, const char *message)
{
    for (int m = set->first; set->is_workload && m >= 0; m = sets->members[m].next)
        inventory_note_owner(sets->inventory, set->pod->space, sets->members[m].pod->name, "%s",
                             message);
}

bool pod_sets_same_space(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "") == 0;
}

void pod_sets_free(PodSets *sets)
{
    for (int s = 0; s < sets->count; s++)
        free(sets->sets[s].barred);
    topology_free(&sets->topology);
    free(sets->members);
    free(sets->matches);
    free(sets->sets);
    free(sets->uses);
    free(sets->labels);
    keymap_free(&sets->index);
    keymap_free(&sets->label_index);
}
