/* Commands to paste together, and what they should print. */
#include "core/write/runbook/commands.h"

Text *block_command(Block *block, const char *format, ...)
{
    text_add(&block->commands, block->commands.length ? " &&\n" : "");
    TEXT_ADD_ARGUMENTS(&block->commands, format);
    return &block->commands;
}

void block_expect(Block *block, const char *format, ...)
{
    text_add(&block->expected, block->expected.length ? "; then " : "");
    TEXT_ADD_ARGUMENTS(&block->expected, format);
}

void block_flush(Block *block, Text *out)
{
    if (block->commands.length)
        text_addf(out, "\n```sh\n%s\n```\n", block->commands.bytes);
    if (block->expected.length)
        text_addf(out, "\nExpect %s.\n", block->expected.bytes);
    text_free(&block->commands);
    text_free(&block->expected);
}

const Node *block_node(const Block *block, const Operation *operation)
{
    const Cluster *cluster = block->list->cluster;
    return slot_pending(operation->slot) ? &cluster->nodes[block->task->step->node]
                                         : cluster_node_of(cluster, operation->slot.gpu);
}
