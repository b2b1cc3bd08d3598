/* Reads the command line, runs the command and turns its outcome into an exit code. */
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tui/cli/command_list.h"
#include "tui/cli/help.h"
#include "tui/cli/output.h"
#include "tui/cli/parse.h"

typedef enum { EXIT_DONE, EXIT_FALLS_SHORT, EXIT_BAD_INPUT, EXIT_OTHER } ExitCode;

static void out_of_memory(void)
{
    fputs("migplan: out of memory\n", stderr);
    _Exit(EXIT_OTHER);
}

static bool run(int count, char *const *words, Args *args, Result *result, Error *error)
{
    if (count > 1 && strcmp(words[0], COMPLETE_COMMAND) == 0) {
        complete_words(count - 1, words + 1, &result->text);
        return true;
    }
    if (!parse_words(count, words, args, error))
        return false;
    result->style = output_style(args);
    if (args_flag(args, "help"))
        help_write(args->command, command_list, &result->style, &result->text);
    else if (args_flag(args, "version"))
        text_addf(&result->text, "migplan %s\n", PACKAGE_VERSION);
    else
        return parse_check_operands(args, error) && output_spares_input(args, error) &&
               args->command->run(args, result, error);
    return true;
}

int main(int argc, char **argv)
{
    /* Only characters: numbers are read and written alike in every locale. */
    setlocale(LC_CTYPE, "");
    /* These become errors of write(), which have an exit code. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    alloc_on_exhaustion(out_of_memory);

    AUTO(parse_free) Args args = {0};
    Result result = {0};
    Error error = {0};
    ExitCode code;
    if (run(max_int(0, argc - 1), argv + 1, &args, &result, &error) &&
        output_write(&args, &result, &error)) {
        code = result.falls_short ? EXIT_FALLS_SHORT : EXIT_DONE;
    } else {
        output_error(&error);
        code = error.kind == ERROR_INPUT ? EXIT_BAD_INPUT : EXIT_OTHER;
    }
    text_free(&result.text);
    return code;
}
