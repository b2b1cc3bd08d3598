#include "tui/cli/parse.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/suggest.h"
#include "tui/cli/command_list.h"

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1];
}

/* The option that "--name", "--name=value", "-n" or "-nvalue" stands for, or NULL. */
static const CommandOption *find_option(const Command *command, const char *word)
{
    const size_t length = strcspn(word + 2, "=");
    const CommandOption *option;
    for (int i = 0; (option = command_option(command, i)); i++) {
        if (word[1] == '-' ? strncmp(option->name, word + 2, length) == 0 && !option->name[length]
                           : word[1] == option->letter && (option->value || !word[2]))
            break;
    }
    return option;
}

/* The value that is part of an option's own word, or NULL. */
static const char *attached_value(const char *word)
{
    if (word[1] != '-')
        return word[2] ? word + 2 : NULL;
    const char *equals = strchr(word, '=');
    return equals ? equals + 1 : NULL;
}

/* The first command that takes the option, or NULL. */
static const Command *find_taker(const char *word)
{
    const Command *command;
    for (int i = 0; (command = command_list[i]) && !find_option(command, word); i++)
        continue;
    return command ? command : find_option(&cmd_open, word) ? &cmd_open : NULL;
}

/* The position of the first word that is neither an option nor an option's value. */
static int first_operand(int count, char *const *words)
{
    int at = 0;
    for (; at < count && is_option(words[at]) && strcmp(words[at], "--") != 0; at++) {
        const Command *taker = find_taker(words[at]);
        at += taker && find_option(taker, words[at])->value && !attached_value(words[at]);
    }
    return at;
}

static bool unknown_option(const Command *command, const char *word, Error *error)
{
    AUTO_FREE char *typed = alloc_string(word);
    typed[strcspn(typed, "=")] = '\0';
    Suggestion suggestion = {.typed = typed + strspn(typed, "-")};
    const char *begun = NULL;
    const CommandOption *option;
    for (int i = 0; (option = command_option(command, i)); i++) {
        suggest_offer(&suggestion, option->name);
        if (!begun && strlen(suggestion.typed) > 2 && strstr(option->name, suggestion.typed))
            begun = option->name;
    }
    const Command *taker = find_taker(word);
    const char *space = *command->name ? " " : "";
    if (taker)
        error_set(error, ERROR_INPUT, "'migplan%s%s' does not take %s; 'migplan%s%s' does", space,
                  command->name, typed, *taker->name ? " " : "", taker->name);
    else if (suggestion.best || begun)
        error_set(error, ERROR_INPUT, "unknown option '%s'; did you mean '--%s'?", typed,
                  suggestion.best ? suggestion.best : begun);
    else
        error_set(error, ERROR_INPUT, "unknown option '%s'; see 'migplan%s%s --help'", typed, space,
                  command->name);
    return false;
}

static bool check_choice(const CommandOption *option, const char *value, Error *error)
{
    if (!option->choices || option->open || option_find_choice(option, value) >= 0)
        return true;
    Suggestion suggestion = {.typed = value};
    AUTO(text_free) Text choices = {0};
    for (int i = 0; option->choices(i); i++) {
        suggest_offer(&suggestion, option->choices(i));
        text_addf(&choices, "%s%s", i ? ", " : "", option->choices(i));
    }
    if (suggestion.best)
        error_set(error, ERROR_INPUT, "--%s cannot be '%s'; did you mean '%s'?", option->name,
                  value, suggestion.best);
    else
        error_set(error, ERROR_INPUT, "--%s cannot be '%s'; use one of %s", option->name, value,
                  text_string(&choices));
    return false;
}

/* Reads the option at `*at`, and steps on to its value if that is the next word. */
static bool read_option(int count, char *const *words, int *at, Args *args, Error *error)
{
    const CommandOption *option = find_option(args->command, words[*at]);
    if (!option)
        return unknown_option(args->command, words[*at], error);
    const char *value = attached_value(words[*at]);
    if (value && !option->value)
        return error_set(error, ERROR_INPUT, "--%s takes no value", option->name);
    if (option->value && !value) {
        if (*at + 1 == count)
            args->unfinished = option;
        if (args->unfinished || strncmp(words[*at + 1], "--", 2) == 0)
            return error_set(error, ERROR_INPUT, "--%s needs a value: --%s %s", option->name,
                             option->name, option->value);
        value = words[++*at];
    }
    args->settings[args->setting_count++] = (Setting){option, value};
    return !value || check_choice(option, value, error);
}

/* `migplan WORD` opens a file, unless WORD looks more like a mistyped command. */
static bool may_be_path(const char *word)
{
    return is_option(word) || strpbrk(word, "./") || strcmp(word, "-") == 0 ||
           access(word, F_OK) == 0;
}

bool parse_words(int count, char *const *words, Args *args, Error *error)
{
    const int first = first_operand(count, words);
    const Command *named = first < count ? command_find(words[first]) : NULL;
    *args = (Args){.command = named ? named : &cmd_open,
                   .began = clock_now(),
                   .operands = alloc_array(count, sizeof *args->operands),
                   .settings = alloc_array(count, sizeof *args->settings)};
    if (first < count && !named && !may_be_path(words[first]))
        return command_unknown(words[first], error);

    bool options_ended = false;
    for (int at = 0; at < count; at++) {
        if (named && at == first)
            continue;
        if (options_ended || !is_option(words[at]))
            args->operands[args->operand_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            options_ended = true;
        else if (!read_option(count, words, &at, args, error))
            return false;
    }
    return true;
}

bool parse_check_operands(const Args *args, Error *error)
{
    const Command *command = args->command;
    for (int i = 0; i < args->operand_count; i++) {
        if (!command_operand(command, i))
            return error_set(error, ERROR_INPUT,
                             "'%s' is one word too many; see 'migplan %s --help'",
                             args->operands[i], command->name);
    }
    AUTO(text_free) Text wanted = {0};
    int required = 0;
    for (const Operand *operand = command->operands; operand->name && !operand->optional; operand++)
        text_addf(&wanted, "%sa %s", required++ ? " and " : "", operand->name);
    if (args->operand_count < required)
        error_set(error, ERROR_INPUT, "%s needs %s; see 'migplan %s --help'", command->name,
                  text_string(&wanted), command->name);
    return args->operand_count >= required;
}

void parse_free(Args *args)
{
    free(args->operands);
    free(args->settings);
    *args = (Args){0};
}
