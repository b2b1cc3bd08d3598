#include "core/edit/whatif.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/board.h"
#include "core/model/name.h"

WhatIf whatif_new(const Cluster *board, const Cluster *running)
{
    return (WhatIf){cluster_copy(board), cluster_copy(running)};
}

void whatif_free(WhatIf *edit)
{
    cluster_free(edit->board);
    cluster_free(edit->running);
    *edit = (WhatIf){0};
}

static bool check_unused(const char *name, bool taken, Error *error)
{
    return !taken || error_set(error, ERROR_INPUT, "the name '%s' is taken; choose another", name);
}

static bool check_room(const Cluster *cluster, int more, Error *error)
{
    return more <= CLUSTER_MAX_WORKLOADS - cluster->workload_count ||
           error_set(error, ERROR_INPUT, "a cluster can have at most %d workloads",
                     CLUSTER_MAX_WORKLOADS);
}

/* Adds pending copies of `like`, under the lowest numbers that are free. */
static bool add_numbered(WhatIf *edit, const char *stem, size_t stem_length, Workload like,
                         int count, Error *error)
{
    Cluster *board = edit->board;
    KeyMap names = {0};
    for (int w = 0; w < board->workload_count; w++) {
        if (strncmp(board->workloads[w].name, stem, stem_length) == 0)
            keymap_intern_name(&names, board->workloads[w].name, w);
    }
    Text name = {0};
    bool added = check_room(board, count, error);
    for (int number = keymap_get(&names, stem, stem_length) < 0 ? 1 : 2; added && count; number++) {
        text_truncate(&name, 0);
        text_addf(&name, "%.*s-%d", (int)stem_length, stem, number);
        added = name_check(text_string(&name), error);
        if (!added || keymap_get_name(&names, text_string(&name)) >= 0)
            continue;
        const int w = cluster_add_workload(board, text_string(&name), like.need, SLOT_PENDING);
        board->workloads[w].has_load_seconds = like.has_load_seconds;
        board->workloads[w].load_seconds = like.load_seconds;
        count--;
    }
    text_free(&name);
    keymap_free(&names);
    return added;
}

bool whatif_add_workload(WhatIf *edit, const char *name, int need, int replicas, Error *error)
{
    const bool taken = cluster_find_workload(edit->board, name) != NO_WORKLOAD;
    if (!name_check(name, error) || !check_unused(name, taken, error) ||
        !check_room(edit->board, replicas, error))
        return false;
    if (replicas > 1)
        return add_numbered(edit, name, strlen(name), (Workload){.need = need}, replicas, error);
    cluster_add_workload(edit->board, name, need, SLOT_PENDING);
    return true;
}

void whatif_remove_workload(WhatIf *edit, int workload)
{
    cluster_remove_workload(edit->board, workload);
    cluster_remove_workload(edit->running, workload);
}

bool whatif_rename(WhatIf *edit, int workload, const char *name, Error *error)
{
    const int holder = cluster_find_workload(edit->board, name);
    if (!name_check(name, error) ||
        !check_unused(name, holder != NO_WORKLOAD && holder != workload, error))
        return false;
    edit->board->workloads[workload].name = registry_string(edit->board->registry, name);
    return true;
}

void whatif_resize(WhatIf *edit, int workload, int need)
{
    Cluster *cluster = edit->board;
    Workload *resized = &cluster->workloads[workload];
    Slot slot = cluster->at[workload];
    const bool pinned = resized->pinned;
    cluster->at[workload] = edit->running->at[workload] = SLOT_PENDING;
    resized->need = need;
    resized->pinned = edit->running->workloads[workload].start_assumed = false;
    if (slot_pending(slot))
        return;
    Board board = board_new(cluster, cluster->at);
    if (board_admit(&board, workload, slot).kind != REFUSAL_NONE)
        slot.start = (int16_t)board_first_start(&board, workload, slot.gpu);
    board_free(&board);
    if (slot.start >= 0) {
        cluster->at[workload] = slot;
        resized->pinned = pinned;
    }
}

static size_t stem_length(const char *name)
{
    const char *dash = strrchr(name, '-');
    const bool numbered =
        dash && dash > name && dash[1] && !dash[1 + strspn(dash + 1, "0123456789")];
    return numbered ? (size_t)(dash - name) : strlen(name);
}

static bool are_replicas(const Workload *a, const Workload *b)
{
    return a->need == b->need && stem_length(a->name) == stem_length(b->name) &&
           strncmp(a->name, b->name, stem_length(a->name)) == 0;
}

int whatif_replicas(const Cluster *cluster, int workload)
{
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        count += are_replicas(&cluster->workloads[w], &cluster->workloads[workload]);
    return count;
}

/* One pass, where removing them one by one would be quadratic. */
static void remove_marked(Cluster *cluster, const bool *marked)
{
    int kept = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!marked[w]) {
            cluster->workloads[kept] = cluster->workloads[w];
            cluster->at[kept++] = cluster->at[w];
        }
    }
    cluster->workload_count = kept;
}

static void remove_replicas(WhatIf *edit, int workload, int count)
{
    const Cluster *board = edit->board;
    bool *marked = alloc_array(board->workload_count, sizeof *marked);
    for (int pending_only = 1; pending_only >= 0; pending_only--) {
        for (int w = board->workload_count - 1; w >= 0 && count; w--) {
            if (w != workload && !marked[w] && (!pending_only || slot_pending(board->at[w])) &&
                are_replicas(&board->workloads[w], &board->workloads[workload])) {
                marked[w] = true;
                count--;
            }
        }
    }
    remove_marked(edit->board, marked);
    remove_marked(edit->running, marked);
    free(marked);
}

bool whatif_scale(WhatIf *edit, int workload, int replicas, Error *error)
{
    const Workload like = edit->board->workloads[workload];
    const int more = replicas - whatif_replicas(edit->board, workload);
    if (more > 0)
        return add_numbered(edit, like.name, stem_length(like.name), like, more, error);
    remove_replicas(edit, workload, -more);
    return true;
}

bool whatif_add_node(WhatIf *edit, const char *name, int model, int gpus, Error *error)
{
    Cluster *cluster = edit->board;
    if (!name_check_new_node(name, error) ||
        !check_unused(name, cluster_find_node(cluster, name) >= 0, error))
        return false;
    if (gpus > CLUSTER_MAX_GPUS - cluster->gpu_count)
        return error_set(error, ERROR_INPUT, "a cluster can have at most %d GPUs",
                         CLUSTER_MAX_GPUS);
    cluster_add_node(cluster, name);
    while (gpus--)
        cluster_add_gpu(cluster, model);
    return true;
}

void whatif_remove_node(WhatIf *edit, int node)
{
    cluster_remove_node(edit->board, node);
    cluster_remove_node(edit->running, node);
}
