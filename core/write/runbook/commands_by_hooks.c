#include "core/write/runbook/commands.h"
#include "core/write/shell/arguments.h"
#include "core/write/shell/shell_text.h"

static Text *begin_mig(Block *block, const Operation *operation)
{
    Text *line = block_command(block, "on_node");
    shell_add_word(line, block_node(block, operation)->name);
    text_add(line, " nvidia-smi mig -i");
    arguments_add_gpu(block->list->cluster, operation->slot.gpu, line);
    return line;
}

static void find_instance(Block *block, const Operation *operation)
{
    arguments_add_instance(block->list->cluster, operation, block_command(block, "find_instance"));
}

static void add_creation(Block *block, const Operation *operation)
{
    const Cluster *cluster = block->list->cluster;
    AUTO(text_free) Text split = {0};
    const bool is_split = arguments_add_split(cluster, operation, &split);
    Text *line = begin_mig(block, operation);
    if (arguments_profile_id(cluster, operation) == PROFILE_NO_ID) {
        text_add(line, " -cgi \"$(profile_id");
        arguments_add_node_and_gpu(cluster, operation->slot.gpu, line);
        text_addf(line, " %s)\"", operation->profile->name);
    } else {
        text_addf(line, " -cgi %d", operation->profile->id);
    }
    text_addf(line, ":%d%s", operation->slot.start, is_split ? "" : " -C");
    if (is_split) {
        find_instance(block, operation);
        text_addf(begin_mig(block, operation), " -gi \"$instance\" -cci%s", split.bytes);
    }
    block_expect(block, "`Successfully created GPU instance`");
}

static void add_destruction(Block *block, const Operation *operation)
{
    find_instance(block, operation);
    text_add(begin_mig(block, operation), " -gi \"$instance\" -dci");
    text_add(begin_mig(block, operation), " -gi \"$instance\" -dgi");
    block_expect(block, "`Successfully destroyed` twice");
}

void commands_by_hooks(Block *block, const Operation *operation)
{
    static const struct {
        const char *hook;
        const char *outcome;
    } hooks[OPERATION_KINDS] = {
        [OPERATION_START] = {"start_workload", "the workload to start"},
        [OPERATION_AWAIT] = {"wait_workload", "a wait until it serves"},
        [OPERATION_STOP] = {"stop_workload", "the old copy to stop"},
        [OPERATION_WAIT_FOR_END] = {"wait_job", "a wait until the job has ended"},
    };
    if (operation->kind == OPERATION_CREATE) {
        add_creation(block, operation);
    } else if (operation->kind == OPERATION_DESTROY) {
        add_destruction(block, operation);
    } else {
        const bool is_bare = operations_use_smi(block->list->cluster, operation->slot.gpu);
        if (is_bare)
            find_instance(block, operation);
        Text *line = block_command(block, "%s", hooks[operation->kind].hook);
        arguments_add_workload(block->list->cluster, operation, line);
        text_add(line, is_bare ? " \"$instance\"" : " ''");
        block_expect(block, "%s", hooks[operation->kind].outcome);
    }
}
