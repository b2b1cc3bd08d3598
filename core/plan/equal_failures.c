#include "core/plan/equal_failures.h"

#include "core/base/sort.h"
#include "core/problem/problem.h"

/* Each key is a run of ints. */
static void put(Text *key, const int *values, int count)
{
    text_add_bytes(key, (const char *)values, (size_t)count * sizeof *values);
}

static void put_instance(const Cluster *cluster, Instance instance, Text *key)
{
    const int w = instance.workload;
    const Workload *own = &cluster->workloads[w];
    const bool limited = problem_has_limits(cluster, w);
    const bool unique = own->job || own->retire || instance.slot.mark == MARK_OLD_SIZE;
    const int values[] = {instance.slot.start,
                          own->need,
                          limited ? own->service : NO_SERVICE,
                          own->group,
                          cluster_only_on(cluster, w),
                          cluster_priority(cluster, w),
                          own->pinned,
                          unique ? w : NO_WORKLOAD};
    const Demands demands = cluster_demands(cluster, w);
    put(key, values, COUNT_OF(values));
    text_add_bytes(key, (const char *)&demands, sizeof demands);
}

static int gpu_class(const Board *board, int gpu, KeyMap *classes)
{
    const Cluster *cluster = board->cluster;
    const Gpu *own = &cluster->gpus[gpu];
    Instance instances[MODEL_MAX_SLICES];
    const int count = board_instances(board, gpu, instances);
    const int values[] = {own->model, gpu_closed(own), count,
                          cluster_node_of(cluster, gpu)->resources};
    AUTO(text_free) Text key = {0};
    put(&key, values, COUNT_OF(values));
    for (int i = 0; i < count; i++)
        put_instance(cluster, instances[i], &key);
    if (cluster_gpu_is_static(cluster, gpu))
        text_add_bytes(&key, (const char *)&own->layout, sizeof own->layout);
    for (int list = NO_LIST + 1; list <= cluster->registry->list_count; list++)
        text_add_char(&key, area_list_has(cluster, list, gpu) ? 'y' : 'n');
    return keymap_intern(classes, key.bytes, key.length, gpu);
}

/* Whether it matters which node a GPU is on. */
static bool has_node_rules(const Cluster *cluster)
{
    bool has = false;
    for (int w = 0; cluster->gpu_count && w < cluster->workload_count; w++)
        has |= cluster->workloads[w].group != NO_LABEL ||
               cluster_limit(cluster, w, LEVEL_NODE, 0) != NO_LIMIT ||
               cluster_requests(cluster, w) != NO_AMOUNTS;
    return has;
}

static void put_area(const Board *board, Area area, bool node_rules, KeyMap *classes, Text *key)
{
    const Cluster *cluster = board->cluster;
    const int first = area_next_gpu(cluster, area, NO_GPU);
    if (area.kind > AREA_NODE || first == NO_GPU) {
        put(key, &area.index, 1);
        return;
    }
    const Node *node = cluster_node_of(cluster, first);
    const bool fixed = manager_is_static(node->manager);
    const bool tied = area.kind == AREA_GPU && (node_rules || fixed);
    const int values[] = {node->zone, fixed, node->uniform,
                          tied ? cluster->gpus[first].node : NO_NODE};
    put(key, values, COUNT_OF(values));

    const int count = area.kind == AREA_GPU ? 1 : node->gpu_count;
    AUTO_FREE int *gpus = alloc_array(count, sizeof *gpus);
    for (int i = 0; i < count; i++)
        gpus[i] = gpu_class(board, first + i, classes);
    sort_ints(gpus, count);
    put(key, gpus, count);
}

int *first_equal_areas(const Board *board, const Area *areas, int count)
{
    const bool node_rules = has_node_rules(board->cluster);
    int *first = alloc_array(count, sizeof *first);
    AUTO(keymap_free) KeyMap classes = {0};
    AUTO(keymap_free) KeyMap seen = {0};
    AUTO(text_free) Text key = {0};
    for (int i = 0; i < count; i++) {
        text_truncate(&key, 0);
        put_area(board, areas[i], node_rules, &classes, &key);
        first[i] = keymap_intern(&seen, key.bytes, key.length, i);
    }
    return first;
}
