#include "core/operations/operations.h"

#include <stdlib.h>

#include "core/operations/scheduler_names.h"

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

/* The profiles, by name, that pending workloads wait for. An LLM's is "". */
static KeyMap find_wanted(const Cluster *cluster)
{
    KeyMap wanted = {0};
    for (int w = 0; w < cluster->workload_count; w++) {
        const char *profile = cluster_need(cluster, w)->profile;
        if (slot_waiting(cluster->at[w]))
            keymap_intern_name(&wanted, profile ? profile : "", w);
    }
    return wanted;
}

/* Whether a pending workload could take what the step frees. */
static bool is_contested(const Cluster *cluster, const KeyMap *wanted, const Step *step)
{
    if (step_is_of_node(step) || !cluster_gpu_is_static(cluster, step->from.gpu))
        return wanted->count;
    return keymap_get_name(wanted, "") >= 0 ||
           keymap_get_name(wanted, cluster_profile_name(cluster, step->workload, step->from)) >= 0;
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

/* Waiting workloads take freed slices at once, so a node that they could go to is held for as long
 * as that could matter. Otherwise it is held only while it is being emptied. A job may end at any
 * time, so its node is held from the start. */
static int list_holds(const Cluster *cluster, const Schedule *schedule, Hold *holds)
{
    AUTO(keymap_free) KeyMap wanted = find_wanted(cluster);
    AUTO_FREE Needs *needs = alloc_array(cluster->node_count, sizeof *needs);
    int last_place = 0;
    int count = 0;
    for (int s = schedule->count; s-- > 0;) {
        const Step *step = &schedule->steps[s];
        if (step_is_of_node(step) || !slot_pending(step->from)) {
            const int node =
                step_is_of_node(step) ? step->node : cluster->gpus[step->from.gpu].node;
            Hold hold = {node, step->wave, step_is_of_node(step) ? 0 : needs[node].next_down};
            if (is_contested(cluster, &wanted, step))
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

void operations_free(Operations *operations)
{
    free(operations->roles);
    free(operations->waves);
    free(operations->tasks);
    free(operations->of);
    free(operations->reuses);
    free(operations->hold_changes);
    *operations = (Operations){0};
}

bool operations_schedules(const Operations *operations, int node)
{
    const Node *own = &operations->cluster->nodes[node];
    return operations->scheduler != SCHEDULER_NONE &&
           cluster_node_scheduler(own) == operations->scheduler &&
           scheduler_name_is_plain(own->name);
}

bool operations_have(const Operations *operations, OperationKind kind, bool by_hooks)
{
    for (int t = 0; t < operations->task_count; t++) {
        const Task *task = &operations->tasks[t];
        for (int i = task->operations.first; i < task->operations.end; i++) {
            if (operations->of[i].kind == kind && !(by_hooks && task->by_scheduler))
                return true;
        }
    }
    return false;
}

bool operations_use(const Operations *operations, Manager manager)
{
    return operations->managers >> manager & 1;
}

bool operations_use_smi(const Cluster *cluster, int gpu)
{
    return cluster_node_of(cluster, gpu)->manager == MANAGER_NONE &&
           !cluster_mig_is_off(cluster, gpu);
}

bool operations_use_dra(const Operations *operations)
{
    return operations->scheduler == SCHEDULER_KUBERNETES &&
           (operations_use(operations, MANAGER_DRA_DYNAMIC) ||
            operations_use(operations, MANAGER_DRA_STATIC));
}

/* Only NVIDIA's MIG manager can be asked for a layout. */
static bool needs_repartition_hook(const Operations *operations, bool with_scheduler)
{
    for (int n = 0; n < operations->cluster->node_count; n++) {
        const Manager manager = operations->cluster->nodes[n].manager;
        if (operations->roles[n] & ROLE_REPARTITIONED &&
            (!with_scheduler || !operations_schedules(operations, n) || manager == MANAGER_SLURM ||
             manager == MANAGER_STATIC))
            return true;
    }
    return false;
}

void operations_add_hooks(const Operations *operations, bool with_scheduler, Text *out)
{
    const struct {
        const char *name;
        bool needed;
    } hooks[] = {
        {"on_node", operations_use(operations, MANAGER_NONE) && operations->task_count},
        {"start_workload", operations_have(operations, OPERATION_START, with_scheduler)},
        {"wait_workload", operations_have(operations, OPERATION_AWAIT, with_scheduler)},
        {"stop_workload", operations_have(operations, OPERATION_STOP, with_scheduler)},
        {"wait_job", operations_have(operations, OPERATION_WAIT_FOR_END, with_scheduler)},
        {"maintain_node", operations_have(operations, OPERATION_MAINTAIN, false)},
        {"repartition_node", needs_repartition_hook(operations, with_scheduler)},
    };
    for (int i = 0, listed = 0; i < COUNT_OF(hooks); i++) {
        if (hooks[i].needed)
            text_addf(out, "%s%s", listed++ ? " " : "", hooks[i].name);
    }
}

void operations_play(const Operations *operations, const Wave *wave, Board *board)
{
    for (int s = wave->steps.first; s < wave->steps.end; s++) {
        const Step *step = &operations->schedule->steps[s];
        if (!slot_pending(step->to)) {
            IdleInstance taken[MODEL_MAX_SLICES];
            schedule_take_idle(step, board, step->to.gpu, taken);
            board_add(board, step->workload, step->to);
        }
        if (!slot_pending(step->from))
            board_remove(board, step->workload, step->from);
    }
    for (int i = wave->clearing.first; i < wave->clearing.end; i++) {
        const Slot slot = operations->of[i].slot;
        const int slice = model_slice(cluster_model(board->cluster, slot.gpu), slot.start);
        board->gpus[slot.gpu].layout.profile_at[slice] = 0;
    }
}
