/* A command line, read by its command's declaration. */
#ifndef TUI_CLI_ARGS_H
#define TUI_CLI_ARGS_H

#include "tui/cli/command.h"

typedef struct {
    const Option *option;
    const char *value; /* NULL for a switch */
} Setting;

/* Borrows the words. Release it with args_free, also after a failure. */
struct Args {
    const Command *command;
    double began; /* when the process did, on clock_now()'s scale */
    const char **operands;
    int operand_count;
    Setting *settings;
    int setting_count;
    const Option *unfinished; /* the last word is this option, and its value is missing */
};

/* Reads the words after the program's name. Every failure in this file is an ERROR_INPUT. */
bool args_parse(int count, char *const *words, Args *args, Error *error);
/* Whether the operands are as many as the command takes. */
bool args_check_operands(const Args *args, Error *error);
void args_free(Args *args);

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
