#include "core/operations/operations.h"

#include <stdlib.h>

#include "core/operations/scheduler_names.h"

void operations_free(Operations *operations)
{
    free(operations->roles);
    free(operations->waves);
    free(operations->tasks);
    free(operations->of);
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
