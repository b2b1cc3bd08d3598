/* Edits shift indices, so the two clusters are matched by name. */
#include "core/edit/assumed_changes.h"

#include <stdlib.h>
#include <string.h>

#include "core/edit/running.h"
#include "core/model/board.h"

typedef enum { GONE, IN_PLACE, RENAMED, UNPINNED, NEW_NODE, NEW_LAYOUT, REOPENED, KIND_COUNT } Kind;

static const char *const headings[KIND_COUNT] = {
    [GONE] = "No longer running",
    [IN_PLACE] = "Already running",
    [RENAMED] = "Renamed",
    [UNPINNED] = "No longer pinned",
    [NEW_NODE] = "Nodes added",
    [NEW_LAYOUT] = "Given another layout",
    [REOPENED] = "No longer cordoned or drained",
};

typedef struct {
    const Cluster *opened;
    const Cluster *start;
    int *old_gpu;      /* by GPU of `start`: the same one in `opened`, or NO_GPU */
    int *old_workload; /* likewise, or NO_WORKLOAD */
    int *new_workload; /* the other way round */
    int most;
    int counts[KIND_COUNT];
    Text lists[KIND_COUNT];
} Difference;

/* Counts an entry. Returns the list to write it to, or NULL if that is long enough. */
static Text *next_entry(Difference *difference, Kind kind)
{
    if (difference->counts[kind]++ >= difference->most)
        return NULL;
    text_add(&difference->lists[kind], difference->counts[kind] > 1 ? ", " : "");
    return &difference->lists[kind];
}

static void note_name(Difference *difference, Kind kind, const char *name)
{
    Text *list = next_entry(difference, kind);
    if (list)
        text_add(list, name);
}

static void note_instance(Difference *difference, Kind kind, const Cluster *cluster, int workload)
{
    Text *list = next_entry(difference, kind);
    if (!list)
        return;
    text_addf(list, "%s (%s on ", cluster->workloads[workload].name,
              cluster_profile_name(cluster, workload, cluster->at[workload]));
    cluster_add_gpu_name(cluster, cluster->at[workload].gpu, list);
    text_addf(list, " at %d)", cluster->at[workload].start);
}

static bool same_hardware(const Cluster *a, const Node *in_a, const Cluster *b, const Node *in_b)
{
    bool same = in_a->gpu_count == in_b->gpu_count;
    for (int i = 0; same && i < in_a->gpu_count; i++)
        same = strcmp(cluster_model(a, in_a->first_gpu + i)->name,
                      cluster_model(b, in_b->first_gpu + i)->name) == 0;
    return same;
}

static void match_gpus(Difference *difference)
{
    const Cluster *opened = difference->opened;
    const Cluster *start = difference->start;
    AUTO(keymap_free) KeyMap names = {0};
    for (int n = 0; n < opened->node_count; n++)
        keymap_intern_name(&names, opened->nodes[n].name, n);
    for (const Node *node = start->nodes; node != END_OF(start->nodes, start->node_count); node++) {
        const int old = keymap_get_name(&names, node->name);
        const bool known = old >= 0 && same_hardware(opened, &opened->nodes[old], start, node);
        if (!known && !node->bought)
            note_name(difference, NEW_NODE, node->name);
        bool repartitioned = false;
        for (int i = 0; i < node->gpu_count; i++) {
            const int gpu = known ? opened->nodes[old].first_gpu + i : NO_GPU;
            difference->old_gpu[node->first_gpu + i] = gpu;
            repartitioned |= known && running_layout_differs(
                                          &start->gpus[node->first_gpu + i].layout, opened, gpu);
        }
        if (repartitioned)
            note_name(difference, NEW_LAYOUT, node->name);
    }
}

/* Whether a running workload of `start` has the same instance that `old` had. */
static bool same_instance(const Difference *difference, int old, int workload)
{
    const Slot then = difference->opened->at[old];
    const Slot now = difference->start->at[workload];
    return !slot_pending(then) && then.gpu == difference->old_gpu[now.gpu] &&
           then.start == now.start &&
           strcmp(cluster_profile_name(difference->opened, old, then),
                  cluster_profile_name(difference->start, workload, now)) == 0;
}

/* An instance that is as it was, but under a new name, has been renamed. */
static void match_renamed(Difference *difference, const Board *old_board, int workload)
{
    const int gpu = difference->old_gpu[difference->start->at[workload].gpu];
    Instance instances[MODEL_MAX_SLICES];
    for (int i = gpu == NO_GPU ? 0 : board_instances(old_board, gpu, instances); i-- > 0;) {
        const int old = instances[i].workload;
        if (difference->new_workload[old] != NO_WORKLOAD ||
            !same_instance(difference, old, workload))
            continue;
        difference->old_workload[workload] = old;
        difference->new_workload[old] = workload;
        Text *list = next_entry(difference, RENAMED);
        if (list)
            text_addf(list, "%s to %s", difference->opened->workloads[old].name,
                      difference->start->workloads[workload].name);
    }
}

static void note_running(Difference *difference)
{
    const Cluster *start = difference->start;
    AUTO(board_free) Board old_board = board_new(difference->opened, difference->opened->at);
    for (int w = 0; w < start->workload_count; w++) {
        if (slot_pending(start->at[w]))
            continue;
        if (difference->old_workload[w] == NO_WORKLOAD)
            match_renamed(difference, &old_board, w);
        const int old = difference->old_workload[w];
        if (old == NO_WORKLOAD || !same_instance(difference, old, w))
            note_instance(difference, IN_PLACE, start, w);
    }
}

static void note_lost(Difference *difference)
{
    const Cluster *opened = difference->opened;
    const Cluster *start = difference->start;
    for (int old = 0; old < opened->workload_count; old++) {
        const int w = difference->new_workload[old];
        if (!slot_pending(opened->at[old]) && (w == NO_WORKLOAD || slot_pending(start->at[w])))
            note_instance(difference, GONE, opened, old);
        else if (w != NO_WORKLOAD && opened->workloads[old].pinned && !start->workloads[w].pinned)
            note_name(difference, UNPINNED, start->workloads[w].name);
    }
}

static void note_reopened(Difference *difference)
{
    for (int g = 0; g < difference->start->gpu_count; g++) {
        if (difference->old_gpu[g] == NO_GPU)
            continue;
        const Gpu *then = &difference->opened->gpus[difference->old_gpu[g]];
        const Gpu *now = &difference->start->gpus[g];
        const bool eased =
            (gpu_closed(then) && !gpu_closed(now)) || (then->drained && !now->drained);
        Text *list = eased ? next_entry(difference, REOPENED) : NULL;
        if (list)
            cluster_add_gpu_name(difference->start, g, list);
    }
}

void assumed_changes_describe(const Cluster *opened, const Cluster *start, int most, Text *out)
{
    Difference difference = {.opened = opened,
                             .start = start,
                             .old_gpu = alloc_array(start->gpu_count, sizeof(int)),
                             .old_workload = cluster_namesakes(start, opened),
                             .new_workload = cluster_namesakes(opened, start),
                             .most = most};
    match_gpus(&difference);
    note_running(&difference);
    note_lost(&difference);
    note_reopened(&difference);
    const char *opening = "The steps do not start from the cluster as it was opened, but take "
                          "these changes as done.";
    for (Kind kind = 0; kind < KIND_COUNT; kind++) {
        if (!difference.counts[kind])
            continue;
        text_addf(out, "%s %s: %s", opening, headings[kind], text_string(&difference.lists[kind]));
        if (difference.counts[kind] > most)
            text_addf(out, " and %d more", difference.counts[kind] - most);
        text_add_char(out, '.');
        text_free(&difference.lists[kind]);
        opening = "";
    }
    free(difference.old_gpu);
    free(difference.old_workload);
    free(difference.new_workload);
}
