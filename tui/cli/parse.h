/* Parses a command line by its command's declaration. Every failure is an ERROR_INPUT. */
#ifndef TUI_CLI_PARSE_H
#define TUI_CLI_PARSE_H

#include "tui/cli/command.h"

/* Reads the words after the program's name. Call parse_free afterwards, also after a failure. */
bool parse_words(int count, char *const *words, Args *args, Error *error);
/* Whether the operands are as many as the command takes. */
bool parse_check_operands(const Args *args, Error *error);
void parse_free(Args *args);

#endif
