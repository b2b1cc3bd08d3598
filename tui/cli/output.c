#include "tui/cli/output.h"

#include <errno.h>
#include <langinfo.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/unicode.h"
#include "core/io/disk/file.h"

typedef enum { COLOUR_AUTO, COLOUR_ALWAYS, COLOUR_NEVER } ColourChoice;

static const char *colour_choice(int index)
{
    static const char *const names[] = {"auto", "always", "never", NULL};
    return names[index];
}

const OptionGroup output_options = {
    "Output",
    (const CommandOption[]){
        {.name = "output",
         .letter = 'o',
         .value = "FILE",
         .help = "write to FILE, all or nothing, in place of standard output"},
        {.name = "color", .value = "WHEN", .help = "when to use colour", .choices = colour_choice},
        {.name = "ascii", .help = "draw with ASCII characters only"},
        {0},
    },
};

/* NULL for standard output. */
static const char *destination(const Args *args)
{
    const char *path = args_string(args, "output");
    return path && strcmp(path, "-") != 0 ? path : NULL;
}

static bool terminal_wants_colour(void)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *term = getenv("TERM");
    return !(no_colour && *no_colour) && term && *term && strcmp(term, "dumb") != 0 &&
           strncmp(term, "vt", 2) != 0;
}

/* 0 if unknown. */
static int columns(bool terminal)
{
    const char *stated = getenv("COLUMNS");
    const long number = stated ? strtol(stated, NULL, 10) : 0;
    struct winsize size;
    if (number > 0 && number <= UINT16_MAX)
        return (int)number;
    return terminal && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

TextStyle output_style(const Args *args)
{
    const bool terminal = !destination(args) && isatty(STDOUT_FILENO);
    const ColourChoice colour = args_choice(args, "color", COLOUR_AUTO);
    return (TextStyle){
        .colour =
            colour == COLOUR_AUTO ? terminal && terminal_wants_colour() : colour == COLOUR_ALWAYS,
        .unicode = !args_flag(args, "ascii") && strcmp(nl_langinfo(CODESET), "UTF-8") == 0,
        .width = columns(terminal),
        .unabridged = args_flag(args, "all"),
    };
}

bool output_spares_input(const Args *args, Error *error)
{
    const char *path = destination(args);
    struct stat output;
    if (!path || stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return true;
    for (int i = 0; i < args->operand_count; i++) {
        const bool is_file = strstr(command_operand(args->command, i)->name, "FILE");
        if (is_file && file_is_same(args->operands[i], path))
            return error_set(error, ERROR_INPUT,
                             "--output would overwrite the input %s; choose another file", path);
    }
    return true;
}

static void write_part(void *context, const Text *text)
{
    Result *result = context;
    for (size_t done = 0; done < text->length && !result->write_errno;) {
        const ssize_t count = write(STDOUT_FILENO, text->bytes + done, text->length - done);
        if (count >= 0) {
            done += (size_t)count;
            result->written += (size_t)count;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            result->write_errno = errno;
        }
    }
}

TextSink output_sink(const Args *args, Result *result)
{
    return (TextSink){destination(args) ? NULL : write_part, result};
}

/* Half a script or runbook is worse than none. Returns whether it could be removed. */
static bool remove_partial_output(size_t written)
{
    struct stat status;
    const off_t end = lseek(STDOUT_FILENO, 0, SEEK_CUR);
    const off_t start = end - (off_t)written;
    return fstat(STDOUT_FILENO, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == end &&
           ftruncate(STDOUT_FILENO, start) == 0 && lseek(STDOUT_FILENO, start, SEEK_SET) == start;
}

bool output_write(const Args *args, Result *result, Error *error)
{
    const char *path = destination(args);
    if (path)
        return file_save(path, &result->text, error);
    write_part(result, &result->text);
    if (!result->write_errno)
        return true;
    if (result->write_errno == EPIPE)
        return error_set(error, ERROR_SYSTEM, "%s", "");
    const bool clean = !result->written || remove_partial_output(result->written);
    return error_set(error, ERROR_SYSTEM, "cannot write to standard output: %s%s",
                     strerror(result->write_errno),
                     clean ? "" : "; what was written is incomplete");
}

static void print_line(const char *prefix, Span line)
{
    AUTO(text_free) Text raw = {0};
    AUTO(text_free) Text safe = {0};
    text_addf(&raw, "%s%.*s", prefix, (int)line.length, line.bytes);
    unicode_add_safe(&safe, text_string(&raw));
    text_add_char(&safe, '\n');
    fputs(text_string(&safe), stderr);
}

void output_error(const Error *error)
{
    Span rest = {error->message, strlen(error->message)};
    int place = 0;
    for (Span line; span_next_line(&rest, &line);) {
        const bool has_place = place < error->place_count &&
                               line.bytes == error->message + error->places[place].offset;
        place += has_place;
        print_line(has_place ? "" : "migplan: ", line);
    }
}

void output_notes(const char *lines)
{
    Span rest = {lines, strlen(lines)};
    for (Span line; span_next_line(&rest, &line);)
        print_line("migplan: note: ", line);
}
