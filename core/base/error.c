#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"

bool error_set(Error *error, ErrorKind kind, const char *format, ...)
{
    /* An argument may be the old message itself. */
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(error->message, message, strlen(message) + 1);
    error->kind = kind;
    error->place_count = 0;
    return false;
}

/* Returns the offset of the new line. */
static size_t begin_line(Error *error, ErrorKind kind)
{
    if (error->kind == ERROR_NONE)
        error_set(error, kind, "%s", "");
    if (kind > error->kind)
        error->kind = kind;
    size_t used = strlen(error->message);
    if (used && used + 1 < sizeof error->message)
        error->message[used++] = '\n';
    return used;
}

bool error_add(Error *error, ErrorKind kind, const char *format, ...)
{
    const size_t used = begin_line(error, kind);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
    return false;
}

bool error_add_at(Error *error, ErrorKind kind, FileLine place, const char *fault)
{
    const size_t used = begin_line(error, kind);
    const size_t room = sizeof error->message - used;
    Text prefix = {0};
    error_write_place(place, &prefix);
    snprintf(error->message + used, room, "%s%s", text_string(&prefix), fault);
    if (place.path && place.line && prefix.length < room && error->place_count < ERROR_MAX_PLACES) {
        const int path_length = (int)prefix.length - snprintf(NULL, 0, ":%d: ", place.line);
        error->places[error->place_count++] = (ErrorPlace){(int)used, path_length, place.line};
    }
    text_free(&prefix);
    return false;
}

void error_write_place(FileLine place, Text *out)
{
    if (!place.path)
        return;
    unicode_add_safe(out, place.path);
    if (place.line)
        text_addf(out, ":%d", place.line);
    text_add(out, ": ");
}

Excerpt excerpt(const char *text)
{
    Excerpt cut;
    size_t length = strnlen(text, sizeof cut.text - sizeof "...");
    while (length && ((unsigned char)text[length] & 0xC0) == 0x80)
        length--;
    snprintf(cut.text, sizeof cut.text, "%.*s%s", (int)length, text, text[length] ? "..." : "");
    return cut;
}
