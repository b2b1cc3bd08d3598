/* The list of all commands. */
#ifndef TUI_CLI_COMMAND_LIST_H
#define TUI_CLI_COMMAND_LIST_H

#include "tui/cli/cmd.h"

/* The named commands, in the order of --help; NULL ends the list. */
extern const Command *const command_list[];

/* Their names, as Choices. */
const char *command_name(int index);
/* The command of that name, or NULL. */
const Command *command_find(const char *name);
/* Sets the ERROR_INPUT for a word that names no command, with a suggestion, and returns false. */
bool command_unknown(const char *typed, Error *error);

#endif
