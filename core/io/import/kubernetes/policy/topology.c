#include "core/io/import/kubernetes/policy/topology.h"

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
