#include "core/edit/running.h"

#include <string.h>

static void copy_layouts(Cluster *to, const Cluster *from)
{
    for (int g = 0; g < from->gpu_count; g++)
        to->gpus[g].layout = from->gpus[g].layout;
    for (int n = 0; n < from->node_count; n++)
        to->nodes[n].assumed = from->nodes[n].assumed;
}

/* A pin applies at the new place, so a workload that has moved is not pinned where it runs. */
static void take_instance(Cluster *behind, const Cluster *running, int workload)
{
    Workload *own = &behind->workloads[workload];
    const Workload *now = &running->workloads[workload];
    Slot slot = running->at[workload];
    own->old_need = slot.mark == MARK_OLD_SIZE ? now->old_need : now->need;
    slot.mark = own->old_need == own->need ? MARK_NONE : MARK_OLD_SIZE;
    if (behind->at[workload].mark == MARK_ENDED)
        own->pinned = now->pinned;
    else
        own->pinned &= slot_equal(behind->at[workload], slot);
    own->start_assumed = now->start_assumed;
    behind->at[workload] = slot;
}

Cluster *running_behind(const Cluster *board, const Cluster *running)
{
    Cluster *behind = cluster_copy(board);
    copy_layouts(behind, running);
    for (int w = 0; w < behind->workload_count; w++) {
        if (w < running->workload_count && !slot_pending(running->at[w])) {
            take_instance(behind, running, w);
        } else if (!slot_pending(board->at[w])) {
            behind->at[w] = SLOT_PENDING;
            behind->workloads[w].pinned = behind->workloads[w].start_assumed = false;
        }
    }
    return behind;
}

static bool equal_but_for_gone(const Cluster *a, const Cluster *b)
{
    AUTO_CLUSTER Cluster *left = cluster_copy(a);
    AUTO_CLUSTER Cluster *right = cluster_copy(b);
    running_forget_gone(left);
    running_forget_gone(right);
    return cluster_equal(left, right);
}

/* False if no steps could lead to what the board has: nothing ends the workload that it lacks, or
 * an instance that is to be removed or resized is elsewhere. */
static bool match_workload(Cluster *matched, int workload, const Cluster *board, int namesake)
{
    Workload *own = &matched->workloads[workload];
    Slot *at = &matched->at[workload];
    if (namesake == NO_WORKLOAD || slot_gone(board->at[namesake])) {
        const bool ends = slot_gone(*at) || (!slot_pending(*at) && (own->retire || own->has_end));
        *at = own->retire ? SLOT_REMOVED : SLOT_ENDED;
        return ends;
    }
    const bool unmoved = slot_equal(board->at[namesake], *at);
    *at = board->at[namesake];
    own->pinned = board->workloads[namesake].pinned;
    own->retire = board->workloads[namesake].retire;
    own->start_assumed = board->workloads[namesake].start_assumed;
    return unmoved || (!own->retire && at->mark != MARK_OLD_SIZE);
}

Cluster *running_match(const Cluster *board, const Cluster *running)
{
    if (board->gpu_count != running->gpu_count || board->node_count != running->node_count)
        return NULL;
    Cluster *matched = cluster_copy(running);
    copy_layouts(matched, board);
    for (int g = 0; g < board->gpu_count; g++) {
        matched->gpus[g].cordoned = board->gpus[g].cordoned;
        matched->gpus[g].drained = board->gpus[g].drained;
    }
    AUTO_FREE int *namesakes = cluster_namesakes(running, board);
    bool same = true;
    for (int w = 0; same && w < running->workload_count; w++)
        same = match_workload(matched, w, board, namesakes[w]);
    if (same && equal_but_for_gone(matched, board))
        return matched;
    cluster_free(matched);
    return NULL;
}

bool running_layout_differs(const GpuLayout *layout, const Cluster *running, int gpu)
{
    return cluster_gpu_is_static(running, gpu) &&
           memcmp(layout, &running->gpus[gpu].layout, sizeof *layout) != 0;
}

bool running_differs(const Cluster *board, const Cluster *running)
{
    bool differs = false;
    for (int w = 0; !differs && w < board->workload_count; w++)
        differs = !slot_equal(board->at[w], running->at[w]);
    for (int g = 0; !differs && g < board->gpu_count; g++)
        differs = running_layout_differs(&board->gpus[g].layout, running, g);
    return differs;
}

/* One pass, where removing them one by one would be quadratic. */
void running_forget(Cluster *cluster, const bool *marked)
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

void running_forget_gone(Cluster *cluster)
{
    AUTO_FREE bool *gone = alloc_array(cluster->workload_count, sizeof *gone);
    for (int w = 0; w < cluster->workload_count; w++)
        gone[w] = slot_gone(cluster->at[w]);
    running_forget(cluster, gone);
}

Cluster *running_settle(const Cluster *board)
{
    Cluster *cluster = cluster_copy(board);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster->workloads[w].retire)
            cluster->at[w] = SLOT_REMOVED;
    }
    running_forget_gone(cluster);
    return cluster;
}
