#include "core/operations/holds.h"

#include <stdlib.h>

/* A node is held from one wave to another, both included. */
typedef struct {
    int node;
    int first;
    int last;
} Hold;

/* What the steps after some step need of a node: waves, or 0. */
typedef struct {
    int next_down; /* its next repartition or maintenance */
    int next_use;  /* that, or an arrival */
    int last_use;
} Needs;

static int compare_holds(const void *left, const void *right)
{
    const Hold *a = left;
    const Hold *b = right;
    return a->node != b->node ? a->node - b->node : a->first - b->first;
}

static int compare_changes(const void *left, const void *right)
{
    const HoldChange *a = left;
    const HoldChange *b = right;
    return a->wave != b->wave ? a->wave - b->wave : a->node - b->node;
}

static bool has_waiting(const Cluster *cluster)
{
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_waiting(cluster->at[w]))
            return true;
    }
    return false;
}

static void note_needs(const Cluster *cluster, const Step *step, Needs *needs)
{
    if (!step_is_of_node(step) && slot_pending(step->to))
        return;
    Needs *own = &needs[step_is_of_node(step) ? step->node : cluster->gpus[step->to.gpu].node];
    own->next_use = step->wave;
    own->last_use = max_int(own->last_use, step->wave);
    own->next_down = step_is_of_node(step) ? step->wave : own->next_down;
}

/* Waiting workloads take freed slices at once, so with any of them a node is held for as long as
 * that could matter. Otherwise it is held only while it is being emptied. A job may end at any
 * time, so its node is held from the start. */
static int list_holds(const Cluster *cluster, const Schedule *schedule, Hold *holds)
{
    const bool contested = has_waiting(cluster);
    AUTO_FREE Needs *needs = alloc_array(cluster->node_count, sizeof *needs);
    int last_place = 0;
    int count = 0;
    for (int s = schedule->count; s-- > 0;) {
        const Step *step = &schedule->steps[s];
        if (step_is_of_node(step) || !slot_pending(step->from)) {
            const int node =
                step_is_of_node(step) ? step->node : cluster->gpus[step->from.gpu].node;
            Hold hold = {node, step->wave, step_is_of_node(step) ? 0 : needs[node].next_down};
            if (contested)
                hold.last = max_int(needs[node].last_use, last_place);
            if (step->action == ACTION_WAIT)
                hold =
                    (Hold){node, 1, max_int(max_int(hold.last, needs[node].next_use), step->wave)};
            if (hold.last > step->wave || step->action == ACTION_WAIT)
                holds[count++] = hold;
        }
        note_needs(cluster, step, needs);
        last_place = !last_place && step->action == ACTION_PLACE ? step->wave : last_place;
    }
    return count;
}

HoldChange *holds_find(const Cluster *cluster, const Schedule *schedule, int *count)
{
    AUTO_FREE Hold *holds = alloc_array(schedule->count, sizeof *holds);
    const int listed = list_holds(cluster, schedule, holds);
    qsort(holds, (size_t)listed, sizeof *holds, compare_holds);
    HoldChange *changes = alloc_array(2 * (size_t)listed, sizeof *changes);
    *count = 0;
    for (int i = 0; i < listed;) {
        Hold joined = holds[i];
        for (; i < listed && holds[i].node == joined.node && holds[i].first <= joined.last + 1; i++)
            joined.last = max_int(joined.last, holds[i].last);
        changes[(*count)++] = (HoldChange){joined.first, joined.node, true};
        if (joined.last < schedule_waves(schedule))
            changes[(*count)++] = (HoldChange){joined.last + 1, joined.node, false};
    }
    qsort(changes, (size_t)*count, sizeof *changes, compare_changes);
    return changes;
}
