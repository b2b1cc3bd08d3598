#include "core/write/mig_parted/entries.h"
#include "core/write/runbook/commands.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"

static bool is_slurm(const Block *block)
{
    return block->list->scheduler == SCHEDULER_SLURM;
}

void commands_cordon(Block *block, const char *node)
{
    if (is_slurm(block))
        block_command(block, "scontrol update NodeName=%s State=DRAIN Reason=migplan", node);
    else
        block_command(block, "kubectl cordon %s", node);
}

void commands_uncordon(Block *block, const char *node)
{
    if (is_slurm(block))
        block_command(block, "scontrol update NodeName=%s State=RESUME", node);
    else
        block_command(block, "kubectl uncordon %s", node);
}

void commands_check_empty(Block *block, const char *node)
{
    block_command(block, "await_output 60 '' %s %s", is_slurm(block) ? "jobs_on" : "gpu_pods",
                  node);
}

static const char *offer_command(const Node *node)
{
    return node->manager == MANAGER_DRA_DYNAMIC || node->manager == MANAGER_DRA_STATIC
               ? "dra_offered"
               : "offered";
}

static void add_entries(const Block *block, Text *line)
{
    text_add(line, " '\n");
    entries_add_repartition(block->list->cluster, block->list->schedule, block->task->step, line);
    text_add_char(line, '\'');
}

/* The config's name is new each time, and the old state goes with the same request. */
static void add_operator_sequence(Block *block, const char *node)
{
    block_command(block, "config=migplan-$(date +%%s)-%d", block->task->number);
    add_entries(block, block_command(block, "add_mig_config %s \"$config\"", node));
    block_command(block, "await_output 300 yes config_arrived %s \"$config\"", node);
    block_command(block,
                  "kubectl label node %s \"nvidia.com/mig.config=$config\" "
                  "nvidia.com/mig.config.state- --overwrite",
                  node);
    block_command(block, "await_output %d \"$config success\" mig_state %s", block->task->deadline,
                  node);
    block_expect(block,
                 "the state `success` (on `failed`, press Ctrl-C and leave the node cordoned)");
}

static void add_repartition(Block *block, const Node *node)
{
    const Task *task = block->task;
    if (task->by_scheduler && node->manager == MANAGER_GPU_OPERATOR) {
        add_operator_sequence(block, node->name);
    } else {
        Text *line = block_command(block, "printf 'version: v1\\nmig-configs:\\n  migplan:%%s'");
        add_entries(block, line);
        text_addf(line, " >migplan-step-%d.yaml", task->number);
        line = block_command(block, "repartition_node");
        shell_add_word(line, node->name);
        text_addf(line, " migplan-step-%d.yaml migplan", task->number);
        block_expect(block, "the node to get that layout");
    }
    if (!task->by_scheduler)
        return;
    if (node->manager == MANAGER_DRA_STATIC)
        block_command(block, "restart_dra_plugin %s", node->name);
    Text *line = block_command(block, "await_output %d", task->deadline);
    arguments_add_offer(block->list, task->step, line);
    text_addf(line, " %s %s", offer_command(node), node->name);
    block_expect(block, "`ok` and the new instances");
}

static void add_maintenance(Block *block, const Node *node)
{
    if (block->task->by_scheduler)
        block_command(block, "before=$(%s %s)", offer_command(node), node->name);
    shell_add_word(block_command(block, "maintain_node"), node->name);
    block_expect(block, "the node to come back, with MIG on as before");
    if (!block->task->by_scheduler)
        return;
    block_command(block, "await_output %d \"$before\" %s %s", block->task->deadline,
                  offer_command(node), node->name);
    block_expect(block, "`ok` and what it offered before");
}

static bool is_closed(const Cluster *cluster, const Node *node)
{
    bool closed = true;
    for (int i = 0; i < node->gpu_count; i++)
        closed &= gpu_closed(&cluster->gpus[node->first_gpu + i]);
    return closed;
}

void commands_for_node(Block *block, const Operation *operation)
{
    const Node *node = block_node(block, operation);
    const bool is_tainted =
        !is_slurm(block) && (!block->closed || block->closed[block->task->step->node]);
    if (operation->kind == OPERATION_CORDON) {
        commands_cordon(block, node->name);
        /* DaemonSets tolerate a cordon but not the taint, and NVIDIA's pods must come back. */
        if (is_tainted)
            block_command(block, "{ kubectl taint node %s " STEERING_TAINT "- || :; }", node->name);
    } else if (operation->kind == OPERATION_CHECK_EMPTY) {
        commands_check_empty(block, node->name);
        block_expect(block, "`ok`, as nothing runs on its GPUs");
    } else if (operation->kind == OPERATION_REPARTITION) {
        add_repartition(block, node);
    } else if (operation->kind == OPERATION_MAINTAIN) {
        add_maintenance(block, node);
    } else if (!is_closed(block->list->cluster, node)) {
        if (is_tainted)
            block_command(block, "kubectl taint node %s " STEERING_TAINT "=by-hand:NoSchedule",
                          node->name);
        commands_uncordon(block, node->name);
    }
}
