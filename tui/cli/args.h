/* The values of a parsed command line. Every failure is an ERROR_INPUT. */
#ifndef TUI_CLI_ARGS_H
#define TUI_CLI_ARGS_H

#include "tui/cli/command.h"

/* Options go by their names without dashes. One that the command lacks was simply not given. */
bool args_flag(const Args *args, const char *name);
/* The last value given, or NULL. */
const char *args_string(const Args *args, const char *name);
/* Each value of an option that repeats, and then NULL. Start with `*cursor` at 0. */
const char *args_next(const Args *args, const char *name, int *cursor);
/* The index of the value among the option's choices, or `otherwise` if it was not given. */
int args_choice(const Args *args, const char *name, int otherwise);

typedef struct {
    char text[32];
} FlagName;

/* "--name", for a message. */
FlagName args_flag_name(const char *name);

/* These leave `*value` alone if the option was not given. */
bool args_integer(const Args *args, const char *name, int least, int most, int *value,
                  Error *error);
bool args_number(const Args *args, const char *name, double least, double most, double *value,
                 Error *error);
bool args_seed(const Args *args, const char *name, uint64_t *value, Error *error);
/* A bare number of seconds, or a duration such as 1m30s. */
bool args_seconds(const Args *args, const char *name, double *value, Error *error);

#endif
