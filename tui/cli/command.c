#include "tui/cli/command.h"

#include <strings.h>

static const OptionGroup general_options = {
    "General",
    (const CommandOption[]){
        {.name = "help", .letter = 'h', .help = "show this help"},
        {.name = "version", .help = "show the version"},
        {0},
    },
};

const OptionGroup *command_group(const Command *command, int index)
{
    int count = 0;
    while (command->groups[count])
        count++;
    return index < count ? command->groups[index] : index == count ? &general_options : NULL;
}

const CommandOption *command_option(const Command *command, int index)
{
    const OptionGroup *group;
    for (int g = 0; (group = command_group(command, g)); g++) {
        for (const CommandOption *option = group->options; option->name; option++) {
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

int option_find_choice(const CommandOption *option, const char *value)
{
    for (int i = 0; option->choices(i); i++) {
        if (strcasecmp(option->choices(i), value) == 0)
            return i;
    }
    return -1;
}
