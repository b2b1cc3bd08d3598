/* All commands. The files cmd_*.c define them. */
#ifndef TUI_CLI_COMMAND_LIST_H
#define TUI_CLI_COMMAND_LIST_H

#include "tui/cli/command.h"

extern const Command cmd_open; /* plain `migplan`, whose name is empty */
extern const Command cmd_show;
extern const Command cmd_check;
extern const Command cmd_plan;
extern const Command cmd_export;
extern const Command cmd_compare;
extern const Command cmd_tradeoff;
extern const Command cmd_survive;
extern const Command cmd_verify;
extern const Command cmd_import;
extern const Command cmd_generate;
extern const Command cmd_bench;
extern const Command cmd_models;
extern const Command cmd_learn;

/* The named commands, in the order of --help; NULL ends the list. */
extern const Command *const command_list[];

/* Their names, as Choices. */
const char *command_name(int index);
/* The command of that name, or NULL. */
const Command *command_find(const char *name);
/* Sets the ERROR_INPUT for a word that names no command, with a suggestion, and returns false. */
bool command_unknown(const char *typed, Error *error);

#endif
