#include "tui/cli/command.h"

#include <string.h>

#include "core/base/suggest.h"

static const Command *const commands[] = {
    &cmd_show,     &cmd_check, &cmd_plan,   &cmd_compare, &cmd_tradeoff, &cmd_import,
    &cmd_generate, &cmd_bench, &cmd_models, &cmd_learn,   &cmd_help,
};

static const OptionGroup general_options = {
    "General",
    (const Option[]){
        {.name = "help", .letter = 'h', .help = "show this help"},
        {.name = "version", .help = "show the version"},
        {0},
    },
};

const Command *command_at(int index)
{
    return index < COUNT_OF(commands) ? commands[index] : NULL;
}

const char *command_name(int index)
{
    return index < COUNT_OF(commands) ? commands[index]->name : NULL;
}

const Command *command_find(const char *name)
{
    for (int i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    }
    return NULL;
}

bool command_unknown(const char *typed, Error *error)
{
    Suggestion suggestion = {.typed = typed};
    for (int i = 0; i < COUNT_OF(commands); i++)
        suggest_offer(&suggestion, commands[i]->name);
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

const OptionGroup *command_group(const Command *command, int index)
{
    int count = 0;
    while (command->groups[count])
        count++;
    return index < count ? command->groups[index] : index == count ? &general_options : NULL;
}

const Option *command_option(const Command *command, int index)
{
    const OptionGroup *group;
    for (int g = 0; (group = command_group(command, g)); g++) {
        for (const Option *option = group->options; option->name; option++) {
            if (index-- == 0)
                return option;
        }
    }
    return NULL;
}

const Operand *command_operand(const Command *command, int position)
{
    for (const Operand *operand = command->operands; operand->name; operand++) {
        if (position-- == 0 || operand->repeats)
            return operand;
    }
    return NULL;
}
