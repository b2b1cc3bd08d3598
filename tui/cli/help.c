#include "tui/cli/help.h"

#include "core/io/write/sheet.h"
#include "tui/cli/args.h"
#include "tui/cli/planning.h"

enum { NAME_COLUMN = 2, SUMMARY_COLUMN = 17, OPTION_HELP_COLUMN = 28 };

static void put_usage(Sheet *sheet, const Command *command)
{
    sheet_put(sheet, INK_BOLD, "Usage:");
    sheet_putf(sheet, INK_PLAIN, " migplan%s%s", *command->name ? " " : "", command->name);
    for (const Operand *operand = command->operands; operand->name; operand++)
        sheet_putf(sheet, INK_PLAIN, operand->optional ? " [%s%s]" : " %s%s", operand->name,
                   operand->repeats ? "..." : "");
    sheet_put(sheet, INK_PLAIN, " [OPTION...]");
    sheet_line(sheet);
    if (command == &cmd_open)
        sheet_paragraph(sheet, INK_PLAIN, 7, "migplan COMMAND [ARGUMENT...] [OPTION...]");
}

static void put_entry(Sheet *sheet, const char *name, int column, const char *summary)
{
    sheet_pad(sheet, NAME_COLUMN);
    sheet_put(sheet, INK_ACCENT, name);
    if (sheet->column + 2 > column)
        sheet_line(sheet);
    sheet_paragraph(sheet, INK_PLAIN, column, summary);
}

static void put_option(Sheet *sheet, const Option *option)
{
    Text name = {0};
    Text help = {0};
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
    put_entry(sheet, text_string(&name), OPTION_HELP_COLUMN, text_string(&help));
    text_free(&name);
    text_free(&help);
}

static void put_goals_and_methods(Sheet *sheet)
{
    sheet_heading(sheet, "Goals");
    for (Goal goal = 0; goal < GOAL_COUNT; goal++)
        put_entry(sheet, goal_info(goal)->name, SUMMARY_COLUMN, goal_info(goal)->summary);
    sheet_heading(sheet, "Methods");
    for (Method method = 0; method < METHOD_COUNT; method++)
        put_entry(sheet, method_info(method)->name, SUMMARY_COLUMN, method_info(method)->summary);
}

static void put_commands(Sheet *sheet)
{
    const Command *command;
    sheet_heading(sheet, "Commands");
    for (int i = 0; (command = command_at(i)); i++)
        put_entry(sheet, command->name, SUMMARY_COLUMN, command->summary);
}

void help_write(const Command *command, const TextStyle *style, Text *out)
{
    Sheet sheet = sheet_new(out, style);
    put_usage(&sheet, command);
    sheet_line(&sheet);
    sheet_paragraph(&sheet, INK_PLAIN, 0, command->description);
    if (command == &cmd_open)
        put_commands(&sheet);
    if (command->operands[0].choices == planning_goal_choice)
        put_goals_and_methods(&sheet);
    const OptionGroup *group;
    for (int g = 0; (group = command_group(command, g)); g++) {
        sheet_heading(&sheet, group->title);
        for (const Option *option = group->options; option->name; option++)
            put_option(&sheet, option);
    }
    sheet_line(&sheet);
    sheet_paragraph(
        &sheet, INK_PLAIN, 0,
        command == &cmd_open
            ? "'migplan COMMAND --help' has a command's options, and migplan(1) the rest."
            : "See migplan(1) for more.");
}

static bool run(const Args *args, Result *result, Error *error)
{
    const Command *command = args->operand_count ? command_find(args->operands[0]) : &cmd_open;
    if (!command)
        return command_unknown(args->operands[0], error);
    help_write(command, &result->style, &result->text);
    return true;
}

const Command cmd_help = {
    .name = "help",
    .summary = "explain a command",
    .description = "List the commands, or one command's options.",
    .operands = {{.name = "COMMAND", .choices = command_name, .optional = true}},
    .run = run,
};
