/* An operation as commands, in the words of the runbook's shell files. Each adds to the block. */
#ifndef CORE_WRITE_RUNBOOK_COMMANDS_H
#define CORE_WRITE_RUNBOOK_COMMANDS_H

#include "core/write/runbook/block.h"

/* With nvidia-smi and the user's hooks. */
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
