#include "core/io/text/faults.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"

/* Newlines in quoted text become '?' too, so the result is one line. */
PRINTF_LIKE(2, 0)
static void add_safe(Text *out, const char *format, va_list arguments)
{
    AUTO(text_free) Text raw = {0};
    text_addv(&raw, format, arguments);
    unicode_add_safe(out, text_string(&raw));
}

PRINTF_LIKE(3, 0)
static void keep(Faults *faults, FileLine origin, const char *format, va_list arguments)
{
    int at = faults->count++;
    if (at >= FAULTS_MAX)
        return;
    for (; at; at--) {
        const FileLine before = faults->kept[at - 1].origin;
        if (before.path != origin.path || before.line <= origin.line)
            break;
        faults->kept[at] = faults->kept[at - 1];
    }
    Text message = {0};
    add_safe(&message, format, arguments);
    faults->kept[at].origin = origin;
    faults->kept[at].message = text_take(&message);
}

bool faults_add(Faults *faults, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep(faults, (FileLine){faults->path, line}, format, arguments);
    va_end(arguments);
    return false;
}

bool faults_add_at(Faults *faults, FileLine origin, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep(faults, origin, format, arguments);
    va_end(arguments);
    return false;
}

void faults_clear(Faults *faults)
{
    for (int i = 0; i < min_int(faults->count, FAULTS_MAX); i++)
        free(faults->kept[i].message);
    faults->count = 0;
}

bool faults_finish(Faults *faults, Error *error)
{
    static const char more[] = "there are more faults; fix these first";
    if (!faults->count)
        return true;
    *error = (Error){0};
    int shown = 0;
    for (; shown < min_int(faults->count, FAULTS_MAX); shown++) {
        Error longer = *error;
        error_add_at(&longer, ERROR_INPUT, faults->kept[shown].origin, faults->kept[shown].message);
        if (shown && strlen(longer.message) + sizeof more >= sizeof longer.message)
            break;
        *error = longer;
    }
    if (shown < faults->count)
        error_add(error, ERROR_INPUT, "%s", more);
    faults_clear(faults);
    return false;
}

void note_add(Text *notes, FileLine origin, const char *format, ...)
{
    if (!notes)
        return;
    va_list arguments;
    va_start(arguments, format);
    error_write_place(origin, notes);
    add_safe(notes, format, arguments);
    va_end(arguments);
    text_add_char(notes, '\n');
}
