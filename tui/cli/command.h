/* How a command is declared. Its declaration drives parsing, --help and completion. */
#ifndef TUI_CLI_COMMAND_H
#define TUI_CLI_COMMAND_H

#include "core/write/export.h"

enum { COMMAND_MAX_OPERANDS = 2, COMMAND_MAX_GROUPS = 6 };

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
} Option;

typedef struct {
    const char *title;
    const Option *options;
} OptionGroup;

typedef struct {
    const char *name; /* NULL ends the list; "FILE" completes as a path */
    Choices *choices; /* for completion, or NULL */
    bool optional;
    bool repeats;
} Operand;

/* What a command leaves for main(), which writes the text only if the command succeeds. */
typedef struct {
    Text text;
    TextStyle style;  /* suits wherever the text is going */
    bool falls_short; /* exit code 1 */
} Result;

typedef struct Args Args;

typedef struct {
    const char *name;
    const char *summary;     /* a phrase for the list of commands */
    const char *description; /* a paragraph for its --help */
    Operand operands[COMMAND_MAX_OPERANDS + 1];
    const OptionGroup *groups[COMMAND_MAX_GROUPS + 1]; /* NULL ends */
    bool (*run)(const Args *args, Result *result, Error *error);
} Command;

/* --output, --color and --ascii, which main() acts on. */
extern const OptionGroup output_options;

extern const Command cmd_open; /* plain `migplan`, whose name is empty */
extern const Command cmd_show;
extern const Command cmd_check;
extern const Command cmd_plan;
extern const Command cmd_compare;
extern const Command cmd_tradeoff;
extern const Command cmd_import;
extern const Command cmd_generate;
extern const Command cmd_bench;
extern const Command cmd_models;
extern const Command cmd_learn;
extern const Command cmd_help;

/* The named commands, in the order of --help; NULL after the last. */
const Command *command_at(int index);
/* Their names, as Choices. */
const char *command_name(int index);
/* The command of that name, or NULL. */
const Command *command_find(const char *name);
/* Sets the ERROR_INPUT for a word that names no command, with a suggestion, and returns false. */
bool command_unknown(const char *typed, Error *error);

/* A command's groups, then the options of every command, then NULL. */
const OptionGroup *command_group(const Command *command, int index);
/* The options of all those groups, then NULL. */
const Option *command_option(const Command *command, int index);
/* The operand that the word at this position fills, or NULL if there is no room for it. */
const Operand *command_operand(const Command *command, int position);

#endif
