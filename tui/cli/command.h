/* How a command is declared. Its declaration drives parsing, --help and completion. */
#ifndef TUI_CLI_COMMAND_H
#define TUI_CLI_COMMAND_H

#include "core/write/export.h"

enum { COMMAND_MAX_OPERANDS = 2, COMMAND_MAX_GROUPS = 7 };

/* The words that a value may be: one for each index from 0, and then NULL. */
typedef const char *Choices(int index);

typedef struct {
    const char *name;  /* without its dashes; NULL ends a list */
    const char *value; /* "SECONDS", or NULL for a switch; "FILE" completes as a path */
    const char *help;  /* a phrase; --help adds the choices unless they are `open` */
    Choices *choices;  /* or NULL */
    bool open;         /* the choices are only hints for completion */
    bool repeats;      /* otherwise the last one given counts */
    char letter;       /* its short form, or 0 */
} CommandOption;

typedef struct {
    const char *title;
    const CommandOption *options;
} OptionGroup;

typedef struct {
    const char *name; /* NULL ends the list; "FILE" completes as a path */
    Choices *choices; /* for completion, or NULL */
    bool optional;
    bool repeats;
} Operand;

typedef struct {
    const char *purpose;
    const char *command; /* NULL ends a list */
} Example;

/* What a command leaves for main(), which writes the text only if the command succeeds. */
typedef struct {
    Text text;        /* not yet written */
    size_t written;   /* bytes, to standard output */
    int write_errno;  /* why no more could be, or 0 */
    TextStyle style;  /* suits wherever the text is going */
    bool falls_short; /* exit code 1 */
} Result;

typedef struct Args Args;

typedef struct {
    const char *name;
    const char *summary;     /* a phrase for the list of commands */
    const char *description; /* a paragraph for its --help */
    const Example *examples; /* or NULL */
    Operand operands[COMMAND_MAX_OPERANDS + 1];
    const OptionGroup *groups[COMMAND_MAX_GROUPS + 1]; /* NULL ends */
    bool (*run)(const Args *args, Result *result, Error *error);
} Command;

typedef struct {
    const CommandOption *option;
    const char *value; /* NULL for a switch */
} Setting;

/* A parsed command line. It borrows the words. */
struct Args {
    const Command *command;
    double began; /* when the process did, on clock_now()'s scale */
    const char **operands;
    int operand_count;
    Setting *settings;
    int setting_count;
    const CommandOption *unfinished; /* the last word is this option, and its value is missing */
};

/* A command's groups, then the options of every command, then NULL. */
const OptionGroup *command_group(const Command *command, int index);
/* The options of all those groups, then NULL. */
const CommandOption *command_option(const Command *command, int index);
/* The operand that the word at this position fills, or NULL if there is no room for it. */
const Operand *command_operand(const Command *command, int position);
/* The index of the value among the option's choices, in any letter case, or -1. */
int option_find_choice(const CommandOption *option, const char *value);

#endif
