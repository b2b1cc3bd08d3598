#include "core/io/faults.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"

/* One line, whatever the quoted text holds. */
PRINTF_LIKE(3, 0)
static void add_line(Text *out, Origin origin, const char *format, va_list arguments)
{
    Text raw = {0};
    if (origin.path && origin.line)
        text_addf(&raw, "%s:%d: ", origin.path, origin.line);
    else if (origin.path)
        text_addf(&raw, "%s: ", origin.path);
    text_addv(&raw, format, arguments);
    unicode_add_safe(out, text_string(&raw));
    text_free(&raw);
}

PRINTF_LIKE(3, 0)
static void keep(Faults *faults, Origin origin, const char *format, va_list arguments)
{
    int at = faults->count++;
    if (at >= FAULTS_MAX)
        return;
    for (; at; at--) {
        const Origin before = faults->kept[at - 1].origin;
        if (before.path != origin.path || before.line <= origin.line)
            break;
        faults->kept[at] = faults->kept[at - 1];
    }
    Text message = {0};
    add_line(&message, origin, format, arguments);
    faults->kept[at].origin = origin;
    faults->kept[at].message = text_take(&message);
}

bool faults_add(Faults *faults, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep(faults, (Origin){faults->path, line}, format, arguments);
    va_end(arguments);
    return false;
}

bool faults_add_at(Faults *faults, Origin origin, const char *format, ...)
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
    static const char more[] = "there are more faults; mend these first";
    if (!faults->count)
        return true;
    error_set(error, ERROR_INPUT, "%s", faults->kept[0].message);
    int shown = 1;
    for (; shown < min_int(faults->count, FAULTS_MAX); shown++) {
        const char *message = faults->kept[shown].message;
        if (strlen(error->message) + strlen(message) + sizeof more + 2 > sizeof error->message)
            break;
        error_add(error, ERROR_INPUT, "%s", message);
    }
    if (shown < faults->count)
        error_add(error, ERROR_INPUT, "%s", more);
    faults_clear(faults);
    return false;
}

void note_add(Text *notes, Origin origin, const char *format, ...)
{
    if (!notes)
        return;
    va_list arguments;
    va_start(arguments, format);
    add_line(notes, origin, format, arguments);
    va_end(arguments);
    text_add_char(notes, '\n');
}
