#include "core/problem/kinds.h"

#include <stdlib.h>

static int intern_kind(const Cluster *cluster, int workload, KeyMap *seen, Kinds *kinds)
{
    signed char key[REGISTRY_MAX_MODELS];
    size_t length = 0;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (cluster->models_present >> m & 1)
            key[length++] = cluster_need(cluster, workload)->profile_on[m];
    }
    const int kind = keymap_intern(seen, key, length, kinds->count);
    if (kind == kinds->count)
        kinds->sample[kinds->count++] = workload;
    return kind;
}

Kinds kinds_new(const Cluster *cluster)
{
    const int need_count = cluster->registry->need_count;
    Kinds kinds = {.of = alloc_array(cluster->workload_count, sizeof(int)),
                   .sample = alloc_array(need_count, sizeof(int))};
    int *of_need = alloc_filled(need_count, -1);
    KeyMap seen = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        int *kind = &of_need[cluster->workloads[w].need];
        if (*kind < 0)
            *kind = intern_kind(cluster, w, &seen, &kinds);
        kinds.of[w] = *kind;
    }
    keymap_free(&seen);
    free(of_need);
    return kinds;
}

Kinds kinds_split(const Kinds *kinds, int workload_count, const int *tags)
{
    Kinds finer = {.of = alloc_array(workload_count, sizeof(int))};
    int capacity = 0;
    KeyMap seen = {0};
    for (int w = 0; w < workload_count; w++) {
        const int key[] = {kinds->of[w], tags ? tags[w] : 0};
        finer.of[w] = keymap_intern(&seen, key, sizeof key, finer.count);
        if (finer.of[w] == finer.count)
            ARRAY_PUSH(finer.sample, finer.count, capacity, w);
    }
    keymap_free(&seen);
    return finer;
}

void kinds_free(Kinds *kinds)
{
    free(kinds->of);
    free(kinds->sample);
    *kinds = (Kinds){0};
}
