#include "core/place/exact/classes.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/sort.h"
#include "core/model/area.h"
#include "core/problem/objective.h"

/* Each different load time multiplies the kinds of GPU, so a large cluster is given few. */
enum { MAX_LEVELS = 16, MIN_LEVELS = 3, LEVELS_TIMES_GPUS = 1600 };

typedef struct {
    double seconds[MAX_LEVELS]; /* rising */
    int count;
    bool rounded;
} Levels;

static Levels choose_levels(const Problem *problem)
{
    const Cluster *cluster = problem->cluster;
    AUTO_FREE double *all = alloc_array(cluster->workload_count, sizeof *all);
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (problem->movable[w] && cluster->workloads[w].has_load_seconds)
            all[count++] = cluster->workloads[w].load_seconds;
    }
    sort_doubles(all, count);
    int distinct = 0;
    for (int i = 0; i < count; i++) {
        if (!distinct || all[i] != all[distinct - 1])
            all[distinct++] = all[i];
    }
    const int most = max_int(
        MIN_LEVELS, min_int(MAX_LEVELS, LEVELS_TIMES_GPUS / max_int(1, cluster->gpu_count)));
    Levels levels = {.count = min_int(distinct, most), .rounded = distinct > most};
    for (int i = 0; i < levels.count; i++)
        levels.seconds[i] = all[(long long)(i + 1) * distinct / levels.count - 1];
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

static ActionSet actions_of(const Problem *problem, int workload)
{
    const Cluster *cluster = problem->cluster;
    const bool movable = problem->movable[workload];
    if (slot_pending(cluster->at[workload]))
        return (ActionSet)movable << ACTION_PLACE;
    if (cluster->workloads[workload].retire)
        return 1U << ACTION_REMOVE;
    return (ActionSet)(movable && problem_may_move(problem, workload)) << ACTION_MOVE |
           (movable && problem_may_stop(problem, workload) ? 1U << ACTION_STOP | 1U << ACTION_START
                                                           : 0) |
           (ActionSet)(cluster->workloads[workload].has_end && problem_may_end(problem, workload))
               << ACTION_WAIT;
}

/* It has no padding, since its bytes are the key. */
typedef struct {
    ActionSet actions;
    int kind;
    int level;
    int priority;
    int size; /* of those that end, since they then count as not moved */
    int service;
    int zone;        /* that they are in now, if their service has a limit there */
    int member;      /* of a group, which is a class by itself */
    Demands demands; /* under a quota */
    int need_now;    /* with those, since a quota counts instances by profile */
    Quantity requests[MAX_DETAILED_RESOURCES];
} ClassKey;

static ClassKey key_of(const Problem *problem, const Detail *detail, const Levels *levels, int w)
{
    const Cluster *cluster = problem->cluster;
    const Class own = {.actions = actions_of(problem, w)};
    ClassKey key = {own.actions, .service = NO_SERVICE, .member = NO_WORKLOAD,
                    .priority = TERM_PENDING};
    if (class_arrives(&own)) {
        key.kind = problem->kinds.of[w];
        key.level = level_of(levels, &cluster->workloads[w]);
    }
    if (class_may(&own, ACTION_PLACE))
        key.priority = objective_priority_term(&problem->objective, cluster_priority(cluster, w));
    if (class_may(&own, ACTION_REMOVE) || class_may(&own, ACTION_WAIT))
        key.size = cluster_profile_at(cluster, w, cluster->at[w])->memory;
    if (own.actions && detail_has_quota(detail, cluster, w)) {
        key.demands = cluster_demands(cluster, w);
        key.need_now =
            (int)(cluster_need_at(cluster, w, cluster->at[w]) - cluster->registry->needs);
    }
    for (int i = 0; own.actions && detail && i < detail->resource_count; i++)
        key.requests[i] = detail_request(detail, cluster, w, i);
    if (own.actions && detail_has_service(detail, cluster, w)) {
        const int gpu = cluster->at[w].gpu;
        key.service = cluster->workloads[w].service;
        if (gpu != NO_GPU && cluster_limit(cluster, w, LEVEL_ZONE, gpu) != NO_LIMIT)
            key.zone = cluster_domain(cluster, LEVEL_ZONE, gpu);
        key.member = cluster->workloads[w].group == NO_LABEL ? NO_WORKLOAD : w;
    }
    return key;
}

Classes classes_new(const Problem *problem, const Detail *detail, bool timed)
{
    const Cluster *cluster = problem->cluster;
    const Levels levels = timed ? choose_levels(problem) : (Levels){0};
    Classes classes = {.of = alloc_array(cluster->workload_count, sizeof(int)),
                       .timed = timed,
                       .rounded = levels.rounded};
    int capacity = 0;
    classes.items = alloc_reserve(NULL, &capacity, 1, sizeof(Class));
    AUTO(keymap_free) KeyMap index = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        const ClassKey key = key_of(problem, detail, &levels, w);
        const size_t size = offsetof(ClassKey, requests) + (detail ? sizeof key.requests : 0);
        classes.of[w] = keymap_intern(&index, &key, size, classes.count);
        if (classes.of[w] == classes.count)
            ARRAY_PUSH(classes.items, classes.count, capacity,
                       (Class){w, 0, key.actions, key.actions && detail_has(detail, cluster, w),
                               (Term)key.priority, key.level ? levels.seconds[key.level - 1] : -1,
                               0});
        Class *class = &classes.items[classes.of[w]];
        class->count++;
        if (class_may(class, ACTION_WAIT)) {
            class->ends_in = fmax(class->ends_in, cluster->workloads[w].ends_in);
            classes.rounded |= timed;
        }
    }
    return classes;
}

void classes_free(Classes *classes)
{
    free(classes->items);
    free(classes->of);
    *classes = (Classes){0};
}

/* By GPU, the same number for those that the same only_on lists name. The caller frees it. */
static int *split_by_lists(const Cluster *cluster, const Classes *classes)
{
    int *part = alloc_array(cluster->gpu_count, sizeof *part);
    AUTO_FREE bool *done = alloc_array((size_t)cluster->registry->list_count + 1, sizeof *done);
    for (const Class *class = classes->items; class != END_OF(classes->items, classes->count);
         class ++) {
        const int list = cluster_only_on(cluster, class->sample);
        if (list == NO_LIST || done[list] || !class_arrives(class))
            continue;
        done[list] = true;
        AUTO_FREE int *renamed = alloc_filled(2 * (size_t)cluster->gpu_count, -1);
        for (int g = 0, count = 0; g < cluster->gpu_count; g++) {
            int *name = &renamed[2 * part[g] + area_list_has(cluster, list, g)];
            part[g] = *name = *name < 0 ? count++ : *name;
        }
    }
    return part;
}

static bool zones_matter(const Cluster *cluster, const Detail *detail)
{
    bool matter = false;
    for (int s = 0; detail && s < cluster->service_count; s++)
        matter |= detail->services[s] && cluster->services[s].max_per[LEVEL_ZONE] != NO_LIMIT;
    return matter;
}

Sites sites_new(const Problem *problem, const Classes *classes, const Detail *detail)
{
    const Cluster *cluster = problem->cluster;
    const bool zoned = zones_matter(cluster, detail);
    Sites sites = {.of = split_by_lists(cluster, classes)};
    AUTO_FREE int *last_node = alloc_filled(cluster->gpu_count, NO_NODE); /* by site */
    int capacity = 0;
    sites.items = alloc_reserve(NULL, &capacity, 1, sizeof(Site));
    AUTO(keymap_free) KeyMap index = {0};
    for (int g = 0; g < cluster->gpu_count; g++) {
        const Naming naming = detail ? detail->gpus[g] : NAMED_NOT;
        const int node = cluster->gpus[g].node;
        const int key[] = {
            cluster->gpus[g].model, sites.of[g], zoned ? cluster->nodes[node].zone : NO_LABEL,
            naming >= NAMED_BY_NODE ? node : NO_NODE, naming == NAMED_BY_GPU ? g : NO_GPU};
        const int site = sites.of[g] = keymap_intern(&index, key, sizeof key, sites.count);
        if (site == sites.count)
            ARRAY_PUSH(
                sites.items, sites.count, capacity,
                (Site){g, {naming == NAMED_BY_GPU, naming >= NAMED_BY_NODE, zoned}, {0, 0, 1}});
        sites.items[site].domains[LEVEL_GPU]++;
        sites.items[site].domains[LEVEL_NODE] += last_node[site] != node;
        last_node[site] = node;
    }
    return sites;
}

void sites_free(Sites *sites)
{
    free(sites->items);
    free(sites->of);
    *sites = (Sites){0};
}
