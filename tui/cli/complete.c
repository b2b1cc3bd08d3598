/* The program's half of shell completion. The other half is migplan.bash. */
#include <string.h>
#include <strings.h>

#include "tui/cli/command_list.h"
#include "tui/cli/parse.h"

static void offer(const char *dashes, const char *word, const char *typed, Text *out)
{
    const size_t line = out->length;
    text_addf(out, "%s%s\n", dashes, word);
    if (strncasecmp(out->bytes + line, typed, strlen(typed)) != 0)
        text_truncate(out, line);
}

static void offer_value(const char *name, Choices *choices, const char *typed, Text *out)
{
    text_add(out, strstr(name, "FILE") ? "files\n" : "words\n");
    for (int i = 0; choices && choices(i); i++)
        offer("", choices(i), typed, out);
}

static void offer_options(const Command *command, const char *typed, Text *out)
{
    const CommandOption *option;
    text_add(out, "words\n");
    for (int i = 0; (option = command_option(command, i)); i++)
        offer("--", option->name, typed, out);
}

void complete_words(int count, char *const *words, Text *out)
{
    const char *typed = words[count - 1];
    Args args;
    Error ignored;
    /* A faulty line is completed from what could be read of it. */
    parse_words(count - 1, words, &args, &ignored);
    const Operand *operand = command_operand(args.command, args.operand_count);
    if (args.unfinished)
        offer_value(args.unfinished->value, args.unfinished->choices, typed, out);
    else if (*typed == '-' || !operand)
        offer_options(args.command, typed, out);
    else if (args.command == &cmd_open && !args.operand_count)
        offer_value(operand->name, command_name, typed, out);
    else
        offer_value(operand->name, operand->choices, typed, out);
    parse_free(&args);
}
