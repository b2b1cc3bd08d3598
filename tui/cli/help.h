/* --help, from a command's declaration. */
#ifndef TUI_CLI_HELP_H
#define TUI_CLI_HELP_H

#include "tui/cli/command.h"

void help_write(const Command *command, const TextStyle *style, Text *out);

#endif
