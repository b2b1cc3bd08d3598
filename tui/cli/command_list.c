#include "tui/cli/command_list.h"

#include <string.h>

#include "core/base/suggest.h"
#include "tui/cli/help.h"

static bool run_help(const Args *args, Result *result, Error *error)
{
    const Command *command = args->operand_count ? command_find(args->operands[0]) : &cmd_open;
    if (!command)
        return command_unknown(args->operands[0], error);
    help_write(command, command_list, &result->style, &result->text);
    return true;
}

static const Command cmd_help = {
    .name = "help",
    .summary = "explain a command",
    .description = "List the commands, or one command's options.",
    .operands = {{.name = "COMMAND", .choices = command_name, .optional = true}},
    .run = run_help,
};

const Command *const command_list[] = {
    &cmd_import,  &cmd_show,     &cmd_plan,    &cmd_export, &cmd_verify,
    &cmd_survive, &cmd_tradeoff, &cmd_compare, &cmd_check,  &cmd_models,
    &cmd_learn,   &cmd_generate, &cmd_bench,   &cmd_help,   NULL,
};

const char *command_name(int index)
{
    return command_list[index] ? command_list[index]->name : NULL;
}

const Command *command_find(const char *name)
{
    for (int i = 0; command_list[i]; i++) {
        if (strcmp(command_list[i]->name, name) == 0)
            return command_list[i];
    }
    return NULL;
}

bool command_unknown(const char *typed, Error *error)
{
    Suggestion suggestion = {.typed = typed};
    for (int i = 0; command_list[i]; i++)
        suggest_offer(&suggestion, command_list[i]->name);
    const char *command = suggestion.best;
    for (Goal goal = 0; goal < GOAL_COUNT; goal++)
        suggest_offer(&suggestion, goal_info(goal)->name);
    if (!suggestion.best)
        return error_set(error, ERROR_INPUT,
                         "'%s' is no command and no file; 'migplan --help' lists the commands",
                         typed);
    return error_set(error, ERROR_INPUT, "unknown command '%s'; did you mean '%s%s'?", typed,
                     suggestion.best == command ? "" : "plan ", suggestion.best);
}
