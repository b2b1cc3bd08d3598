/* The commands that the files cmd_*.c define. */
#ifndef TUI_CLI_CMD_H
#define TUI_CLI_CMD_H

#include "tui/cli/command.h"

extern const Command cmd_open; /* plain `migplan`, whose name is empty */
extern const Command cmd_show;
extern const Command cmd_check;
extern const Command cmd_plan;
extern const Command cmd_compare;
extern const Command cmd_tradeoff;
extern const Command cmd_survive;
extern const Command cmd_verify;
extern const Command cmd_import;
extern const Command cmd_generate;
extern const Command cmd_bench;
extern const Command cmd_models;
extern const Command cmd_learn;

#endif
