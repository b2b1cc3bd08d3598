#include "core/place/exact/classes.h"

#include <stdlib.h>

/* Each different load time multiplies the kinds of GPU, so a large cluster is given few. */
enum { MAX_LEVELS = 16, MIN_LEVELS = 3, LEVELS_TIMES_GPUS = 1600 };

typedef struct {
    double seconds[MAX_LEVELS]; /* rising */
    int count;
    bool rounded;
} Levels;

static int compare_seconds(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static Levels choose_levels(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    double *all = alloc_array(cluster->workload_count, sizeof *all);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (problem->movable[w] && cluster->workloads[w].has_load_seconds)
            all[count++] = cluster->workloads[w].load_seconds;
    }
    qsort(all, (size_t)count, sizeof *all, compare_seconds);
    int distinct = 0;
    for (int i = 0; i < count; i++) {
        if (!distinct || all[i] != all[distinct - 1])
            all[distinct++] = all[i];
    }
    const int most = max_int(MIN_LEVELS, min_int(MAX_LEVELS, LEVELS_TIMES_GPUS / max_int(1, cluster->gpu_count)));
    Levels levels = {.count = min_int(distinct, most), .rounded = distinct > most};
    for (int i = 0; i < levels.count; i++)
        levels.seconds[i] = all[(long long)(i + 1) * distinct / levels.count - 1];
    free(all);
    return levels;
}

/* From 1; 0 for a workload whose time depends on its profile, or does not matter. */
static int level_of(const Levels *levels, const Workload *workload)
{
    for (int i = 0; workload->has_load_seconds && i < levels->count; i++) {
        if (workload->load_seconds <= levels->seconds[i])
            return i + 1;
    }
    return 0;
}

Classes classes_new(const Problem *problem, bool timed)
{
    const Cluster *cluster = problem->cluster;
    const Levels levels = timed ? choose_levels(problem) : (Levels){0};
    const int tags = 2 * (levels.count + 1);
    Classes classes = {.of = alloc_array(cluster->workload_count, sizeof(int)),
                       .timed = timed,
                       .rounded = levels.rounded};
    int *known = alloc_filled((size_t)problem->kinds.count * (size_t)tags, -1);
    int capacity = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        const bool pending = slot_pending(cluster->at[w]);
        const int level = level_of(&levels, &cluster->workloads[w]);
        int *class = &known[(size_t)problem->kinds.of[w] * (size_t)tags + 2 * (size_t)level + pending];
        if (*class < 0) {
            *class = classes.count;
            ARRAY_PUSH(classes.items, classes.count, capacity,
                       (Class){w, 0, pending, level ? levels.seconds[level - 1] : -1});
        }
        classes.of[w] = *class;
        classes.items[*class].count += problem->movable[w];
    }
    free(known);
    return classes;
}

void classes_free(Classes *classes)
{
    free(classes->items);
    free(classes->of);
    *classes = (Classes){0};
}
