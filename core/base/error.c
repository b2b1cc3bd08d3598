#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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
    return false;
}

bool error_add(Error *error, ErrorKind kind, const char *format, ...)
{
    size_t used = error->kind == ERROR_NONE ? 0 : strlen(error->message);
    if (used && used + 1 < sizeof error->message)
        error->message[used++] = '\n';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
    if (kind > error->kind)
        error->kind = kind;
    return false;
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
