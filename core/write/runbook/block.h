/* Commands to paste together, and what they should print. */
#ifndef CORE_WRITE_RUNBOOK_BLOCK_H
#define CORE_WRITE_RUNBOOK_BLOCK_H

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

#endif
