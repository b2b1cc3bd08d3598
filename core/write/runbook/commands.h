/* Operations as commands to paste together, in the words of the runbook's shell files. */
#ifndef CORE_WRITE_RUNBOOK_COMMANDS_H
#define CORE_WRITE_RUNBOOK_COMMANDS_H

#include "core/operations/operations.h"

/* Start with empty texts. */
typedef struct {
    const Operations *list;
    const Task *task; /* or NULL */
    bool going_back;
    const bool *closed; /* by node: it has the steering taint. NULL if they all have. */
    Text commands;
    Text expected; /* Markdown */
} Block;

/* Begins a command that runs only if those before it succeeded, and returns the text to add the
 * rest of it to. */
Text *block_command(Block *block, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds a phrase to what the reader should see. It is Markdown, so any name in it must be plain. */
void block_expect(Block *block, const char *format, ...) PRINTF_LIKE(2, 3);
/* Adds the block, if it has a command, and leaves it empty. */
void block_flush(Block *block, Text *out);

/* Of the task's step: the node that it takes down, or the one that this operation is on. */
const Node *block_node(const Block *block, const Operation *operation);

/* Each of these adds an operation to the block. This one does it with nvidia-smi and the user's
 * hooks. */
void commands_by_hooks(Block *block, const Operation *operation);
/* For a pod: only the operations of a group's first member have commands. */
void commands_by_kubernetes(Block *block, const Operation *operation);
/* Likewise for a job. */
void commands_by_slurm(Block *block, const Operation *operation);
/* For a task of a node, with the scheduler if there is one. */
void commands_for_node(Block *block, const Operation *operation);

/* Takes a node out of service, or returns it. The name must be plain. */
void commands_cordon(Block *block, const char *node);
void commands_uncordon(Block *block, const char *node);
void commands_check_empty(Block *block, const char *node);

#endif
