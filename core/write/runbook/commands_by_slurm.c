#include "core/operations/scheduler_names.h"
#include "core/write/runbook/commands.h"

void commands_by_slurm(Block *block, const Operation *operation)
{
    if (!cluster_leads(block->list->cluster, operation->workload))
        return;
    SchedulerName job;
    scheduler_name(block->list->cluster, SCHEDULER_SLURM, operation->workload, &job);
    const char *node = block_node(block, operation)->name;
    const StepAction action = block->task->step->action;
    if (operation->kind == OPERATION_START) {
        block_command(block, "send_job %s %s", job.name, node);
        if (action == ACTION_START)
            block_command(block, "scontrol update JobId=%s StartTime=now && scontrol release %s",
                          job.name, job.name);
    } else if (operation->kind == OPERATION_AWAIT) {
        block_command(block, "await_output %d RUNNING squeue -h -w %s -j %s -o %%T",
                      block->task->deadline, node, job.name);
        block_expect(block, "`ok RUNNING`");
    } else {
        if (operation->kind == OPERATION_STOP)
            block_command(block, "%s %s",
                          action == ACTION_REMOVE ? "scancel" : "scontrol requeuehold", job.name);
        block_command(block, "await_output %d '' job_on %s %s", block->task->deadline, node,
                      job.name);
        block_expect(block, "`ok` once the job has left");
    }
}
