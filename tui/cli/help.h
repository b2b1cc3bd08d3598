/* --help, from a command's declaration. */
#ifndef TUI_CLI_HELP_H
#define TUI_CLI_HELP_H

#include "tui/cli/command.h"

/* The help of plain `migplan` also shows `list`, which ends with NULL. */
void help_write(const Command *command, const Command *const *list, const TextStyle *style,
                Text *out);

#endif
