#include "tui/cli/help.h"

#include "core/write/text/styled_text.h"
#include "tui/cli/planning.h"

enum { NAME_COLUMN = 2, SUMMARY_COLUMN = 17, OPTION_HELP_COLUMN = 28 };

static void put_usage(StyledText *styled, const Command *command)
{
    styled_put(styled, INK_BOLD, "Usage:");
    styled_putf(styled, INK_PLAIN, " migplan%s%s", *command->name ? " " : "", command->name);
    for (const Operand *operand = command->operands; operand->name; operand++)
        styled_putf(styled, INK_PLAIN, operand->optional ? " [%s%s]" : " %s%s", operand->name,
                    operand->repeats ? "..." : "");
    styled_put(styled, INK_PLAIN, " [OPTION...]");
    styled_line(styled);
    if (!*command->name)
        styled_paragraph(styled, INK_PLAIN, 7, "migplan COMMAND [ARGUMENT...] [OPTION...]");
}

static void put_entry(StyledText *styled, const char *name, int column, const char *summary)
{
    styled_pad(styled, NAME_COLUMN);
    styled_put(styled, INK_ACCENT, name);
    if (styled->column + 2 > column)
        styled_line(styled);
    styled_paragraph(styled, INK_PLAIN, column, summary);
}

static void put_option(StyledText *styled, const CommandOption *option)
{
    AUTO(text_free) Text name = {0};
    AUTO(text_free) Text help = {0};
    if (option->letter)
        text_addf(&name, "-%c, ", option->letter);
    text_addf(&name, "--%s", option->name);
    if (option->value)
        text_addf(&name, " %s", option->value);
    text_add(&help, option->help);
    for (int i = 0; option->choices && !option->open && option->choices(i); i++)
        text_addf(&help, "%s%s", i ? ", " : ": ", option->choices(i));
    if (option->repeats)
        text_add(&help, "; may be repeated");
    put_entry(styled, text_string(&name), OPTION_HELP_COLUMN, text_string(&help));
}

static void put_goals_and_methods(StyledText *styled)
{
    styled_heading(styled, "Goals");
    for (Goal goal = 0; goal < GOAL_COUNT; goal++)
        put_entry(styled, goal_info(goal)->name, SUMMARY_COLUMN, goal_info(goal)->summary);
    styled_heading(styled, "Methods");
    for (Method method = 0; method < METHOD_COUNT; method++)
        put_entry(styled, method_info(method)->name, SUMMARY_COLUMN, method_info(method)->summary);
}

static void put_examples(StyledText *styled, const Example *examples)
{
    if (examples)
        styled_heading(styled, "Common uses");
    for (const Example *example = examples; example && example->command; example++) {
        styled_paragraph(styled, INK_PLAIN, NAME_COLUMN, example->purpose);
        styled_paragraph(styled, INK_ACCENT, 2 * NAME_COLUMN, example->command);
    }
}

static void put_commands(StyledText *styled, const Command *const *list)
{
    styled_heading(styled, "Commands");
    for (; *list; list++)
        put_entry(styled, (*list)->name, SUMMARY_COLUMN, (*list)->summary);
}

void help_write(const Command *command, const Command *const *list, const TextStyle *style,
                Text *out)
{
    StyledText styled = styled_new(out, style);
    put_usage(&styled, command);
    styled_line(&styled);
    styled_paragraph(&styled, INK_PLAIN, 0, command->description);
    put_examples(&styled, command->examples);
    if (!*command->name)
        put_commands(&styled, list);
    if (command->operands[0].choices == planning_goal_choice)
        put_goals_and_methods(&styled);
    const OptionGroup *group;
    for (int g = 0; (group = command_group(command, g)); g++) {
        styled_heading(&styled, group->title);
        for (const CommandOption *option = group->options; option->name; option++)
            put_option(&styled, option);
    }
    styled_line(&styled);
    styled_paragraph(&styled, INK_PLAIN, 0,
                     !*command->name ? "'migplan COMMAND --help' has a command's options, and "
                                       "migplan-guide(7) the common tasks."
                                     : "See migplan(1) for more.");
}
