#include "core/problem/kinds.h"

#include <stdlib.h>

/* The same number for needs that have the same profile on every model here. The caller frees it. */
static int *merge_needs(const Cluster *cluster)
{
    const Registry *registry = cluster->registry;
    int *merged = alloc_array(registry->need_count, sizeof *merged);
    KeyMap seen = {0};
    for (int need = 0; need < registry->need_count; need++) {
        signed char key[REGISTRY_MAX_MODELS];
        size_t length = 0;
        for (int m = 0; m < registry->model_count; m++) {
            if (cluster->models_present >> m & 1)
                key[length++] = registry->needs[need].profile_on[m];
        }
        merged[need] = keymap_intern(&seen, key, length, need);
    }
    keymap_free(&seen);
    return merged;
}

Kinds kinds_new(const Cluster *cluster)
{
    Kinds kinds = {.of = alloc_array(cluster->workload_count, sizeof(int))};
    int *merged = merge_needs(cluster);
    int capacity = 0;
    KeyMap seen = {0};
    int *anywhere = alloc_filled(cluster->registry->need_count, -1); /* by need, without only_on */
    for (int w = 0; w < cluster->workload_count; w++) {
        const int key[] = {merged[cluster->workloads[w].need], cluster_only_on(cluster, w)};
        if (key[1] == NO_LIST && anywhere[key[0]] < 0)
            anywhere[key[0]] = kinds.count;
        kinds.of[w] = key[1] == NO_LIST ? anywhere[key[0]]
                                        : keymap_intern(&seen, key, sizeof key, kinds.count);
        if (kinds.of[w] == kinds.count)
            ARRAY_PUSH(kinds.sample, kinds.count, capacity, w);
    }
    keymap_free(&seen);
    free(anywhere);
    free(merged);
    return kinds;
}

Kinds kinds_copy(const Kinds *kinds, int workload_count)
{
    return (Kinds){kinds->count, alloc_copy(kinds->of, workload_count, sizeof(int)),
                   alloc_copy(kinds->sample, kinds->count, sizeof(int))};
}

void kinds_free(Kinds *kinds)
{
    free(kinds->of);
    free(kinds->sample);
    *kinds = (Kinds){0};
}
