#include "core/edit/whatif.h"

#include "core/edit/running.h"
#include "core/model/board.h"
#include "core/model/name.h"
#include "core/model/resources.h"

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

bool whatif_add_workload(WhatIf *edit, const Workload *like, Error *error)
{
    Cluster *board = edit->board;
    if (!name_check(like->name, error))
        return false;
    if (board->workload_count == CLUSTER_MAX_WORKLOADS)
        return error_set(error, ERROR_INPUT, "a cluster can have at most %d workloads",
                         CLUSTER_MAX_WORKLOADS);
    Workload own = *like;
    const int added = cluster_add_workload(board, own.name, own.need, SLOT_PENDING);
    own.name = board->workloads[added].name;
    own.pinned = own.retire = own.start_assumed = own.quota_paid = false;
    own.reason = NO_LABEL;
    board->workloads[added] = own;
    return true;
}

bool whatif_check_name(const WhatIf *edit, const char *name, Error *error)
{
    return name_check(name, error) &&
           check_unused(name, cluster_find_workload(edit->board, name) != NO_WORKLOAD, error);
}

static bool runs_now(const WhatIf *edit, int workload)
{
    return workload < edit->running->workload_count && !slot_pending(edit->running->at[workload]);
}

static bool is_where_it_runs(const WhatIf *edit, int workload)
{
    return runs_now(edit, workload) &&
           slot_equal(edit->board->at[workload], edit->running->at[workload]);
}

/* Of a workload that runs now. */
static int present_need(const WhatIf *edit, int workload)
{
    const Workload *now = &edit->running->workloads[workload];
    return edit->running->at[workload].mark == MARK_OLD_SIZE ? now->old_need : now->need;
}

/* It takes any resize back, and goes as it runs now. */
static void retire(WhatIf *edit, int workload, bool stays)
{
    Workload *own = &edit->board->workloads[workload];
    const Slot slot = edit->running->at[workload];
    own->need = present_need(edit, workload);
    own->retire = true;
    own->pinned = false;
    edit->board->at[workload] = stays ? slot_at(slot.gpu, slot.start) : SLOT_REMOVED;
}

void whatif_remove_workloads(WhatIf *edit, const bool *marked)
{
    const Cluster *board = edit->board;
    AUTO_FREE bool *forgotten = alloc_array(board->workload_count, sizeof *forgotten);
    for (Members members = {0}; members.end < board->workload_count;) {
        members = cluster_members(board, members.end);
        bool chosen = false;
        bool stays = true;
        for (int m = members.first; m < members.end; m++) {
            chosen |= marked[m];
            stays &= is_where_it_runs(edit, m) && !board->workloads[m].retire;
        }
        for (int m = members.first; chosen && m < members.end; m++) {
            forgotten[m] = !runs_now(edit, m);
            if (!forgotten[m])
                retire(edit, m, stays);
        }
    }
    running_forget(edit->board, forgotten);
    running_forget(edit->running, forgotten);
}

void whatif_remove_workload(WhatIf *edit, int workload)
{
    AUTO_FREE bool *marked = alloc_array(edit->board->workload_count, sizeof *marked);
    marked[workload] = true;
    whatif_remove_workloads(edit, marked);
}

bool whatif_rename(WhatIf *edit, int workload, const char *name, Error *error)
{
    if (cluster_find_workload(edit->board, name) != workload &&
        !whatif_check_name(edit, name, error))
        return false;
    edit->board->workloads[workload].name = registry_string(edit->board->registry, name);
    return true;
}

static void resize_moved(Cluster *cluster, int workload, int need)
{
    Slot slot = cluster->at[workload];
    cluster->at[workload] = SLOT_PENDING;
    cluster->workloads[workload].need = need;
    if (slot_pending(slot))
        return;
    AUTO(board_free) Board board = board_new(cluster, cluster->at);
    if (board_admit(&board, workload, slot).kind != REFUSAL_NONE)
        slot.start = (int16_t)board_first_start(&board, workload, slot.gpu);
    AUTO_FREE Slot *at = cluster_copy_placement(cluster);
    const Members members = cluster_members(cluster, workload);
    at[workload] = slot;
    for (int m = members.first; slot.start < 0 && m < members.end; m++)
        at[m] = SLOT_PENDING;
    cluster_apply(cluster, at);
}

bool whatif_resize(WhatIf *edit, int workload, int need, Error *error)
{
    Cluster *board = edit->board;
    const Workload *own = &board->workloads[workload];
    if (own->retire)
        return error_set(error, ERROR_INPUT, "%s is to be removed, so it keeps its size",
                         own->name);
    if (own->job && !own->restartable && runs_now(edit, workload))
        return error_set(error, ERROR_INPUT,
                         "%s is a running job, and a new instance would lose its work; make it "
                         "restartable, or leave its size",
                         own->name);
    if (runs_now(edit, workload) && !cluster_offers(board, need))
        return error_set(error, ERROR_INPUT, "no GPU that %s may use has that size; choose another",
                         own->name);
    const Members members = cluster_members(board, workload);
    for (int m = members.first; m < members.end; m++)
        board->workloads[m].pinned = false;
    if (is_where_it_runs(edit, workload))
        cluster_resize(board, workload, need);
    else
        resize_moved(board, workload, need);
    return true;
}

/* A zone or a pool cannot have the name of a node, or of one of the other kind. */
static bool check_label(const Cluster *cluster, int label, AreaKind kind, Error *error)
{
    if (label == NO_LABEL)
        return true;
    const char *name = registry_label_name(cluster->registry, label);
    Area area;
    Error unknown;
    return name_check_new_node(name, error) &&
           check_unused(name, area_find(cluster, name, &area, &unknown) && area.kind != kind,
                        error);
}

bool whatif_add_node(WhatIf *edit, const Node *like, int model, Error *error)
{
    Cluster *cluster = edit->board;
    Area area;
    Error unknown;
    if (!name_check_new_node(like->name, error) ||
        !check_unused(like->name, area_find(cluster, like->name, &area, &unknown), error))
        return false;
    if (like->gpu_count > CLUSTER_MAX_GPUS - cluster->gpu_count)
        return error_set(error, ERROR_INPUT, "a cluster can have at most %d GPUs",
                         CLUSTER_MAX_GPUS);
    const int resources =
        resources_of_like_node(cluster, cluster->registry->models[model], like->gpu_count);
    const int index = cluster_add_node(cluster, like->name);
    for (int g = 0; g < like->gpu_count; g++)
        cluster_add_gpu(cluster, model);
    Node *node = &cluster->nodes[index];
    node->has_cost = like->has_cost;
    node->cost = like->cost;
    node->manager = like->manager;
    node->resources = resources;
    if (!check_label(cluster, like->zone, AREA_ZONE, error))
        return false;
    node->zone = like->zone;
    if (!check_label(cluster, like->pool, AREA_POOL, error))
        return false;
    node->pool = like->pool;
    return true;
}

/* Takes the names that mean nothing any more out of a list. `pruned` remembers the answers. */
static void prune_list(Cluster *cluster, int *list, KeyMap *pruned)
{
    if (*list == NO_LIST)
        return;
    int answer = keymap_get(pruned, list, sizeof *list);
    if (answer < 0) {
        const NameList *names = registry_list(cluster->registry, *list);
        AUTO_FREE int *labels = alloc_array(names->count, sizeof *labels);
        int count = 0;
        Area area;
        Error unknown;
        for (int i = 0; i < names->count; i++) {
            labels[count] = names->labels[i];
            count += area_find(cluster, registry_label_name(cluster->registry, labels[count]),
                               &area, &unknown);
        }
        answer = registry_add_list(cluster->registry, labels, count);
        keymap_intern(pruned, list, sizeof *list, answer);
    }
    *list = answer;
}

void whatif_fail(WhatIf *edit, Area area)
{
    area_fail(edit->board, area);
    area_fail(edit->running, area);
}

void whatif_remove_node(WhatIf *edit, int node)
{
    Cluster *board = edit->board;
    whatif_fail(edit, (Area){AREA_NODE, node});
    cluster_remove_node(board, node);
    cluster_remove_node(edit->running, node);
    AUTO(keymap_free) KeyMap pruned = {0};
    for (int s = 0; s < board->service_count; s++)
        prune_list(board, &board->services[s].only_on, &pruned);
    for (int w = 0; w < board->workload_count; w++) {
        Workload *own = &board->workloads[w];
        prune_list(board, &own->only_on, &pruned);
        /* A resize is taken back if only this node had the size. */
        if (runs_now(edit, w) && !cluster_offers(board, own->need)) {
            own->need = present_need(edit, w);
            board->at[w].mark = slot_gone(board->at[w]) ? board->at[w].mark : MARK_NONE;
        }
    }
}
