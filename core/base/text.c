#include "core/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns where `extra` more bytes and a NUL can be written. */
static char *reserve(Text *text, size_t extra)
{
    const size_t needed = text->length + extra + 1;
    if (!text->bytes || needed > text->capacity) {
        const size_t capacity = needed + needed / 2 + 32;
        char *bytes = realloc(text->bytes, capacity);
        if (!bytes)
            alloc_exhausted();
        text->bytes = bytes;
        text->capacity = capacity;
    }
    return text->bytes + text->length;
}

void text_add_bytes(Text *text, const char *bytes, size_t length)
{
    char *end = reserve(text, length);
    if (length)
        memcpy(end, bytes, length);
    end[length] = '\0';
    text->length += length;
}

void text_add(Text *text, const char *string)
{
    text_add_bytes(text, string, strlen(string));
}

void text_add_char(Text *text, char byte)
{
    text_add_bytes(text, &byte, 1);
}

void text_add_int(Text *text, long long number)
{
    char digits[24];
    size_t at = sizeof digits;
    unsigned long long rest = number < 0 ? -(unsigned long long)number : (unsigned long long)number;
    do {
        digits[--at] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (number < 0)
        digits[--at] = '-';
    text_add_bytes(text, digits + at, sizeof digits - at);
}

void text_repeat(Text *text, const char *string, int times)
{
    for (int i = 0; i < times; i++)
        text_add(text, string);
}

void text_addv(Text *text, const char *format, va_list arguments)
{
    enum { USUAL_LENGTH = 127 };
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(reserve(text, USUAL_LENGTH), USUAL_LENGTH + 1, format, arguments);
    if (length > USUAL_LENGTH)
        vsnprintf(reserve(text, (size_t)length), (size_t)length + 1, format, again);
    va_end(again);
    text->length += (size_t)max_int(length, 0);
    text->bytes[text->length] = '\0';
}

void text_addf(Text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_addv(text, format, arguments);
    va_end(arguments);
}

void text_add_count(Text *text, int count, const char *noun)
{
    text_addf(text, "%d %s%s", count, noun, count == 1 ? "" : "s");
}

const char *text_string(const Text *text)
{
    return text->bytes ? text->bytes : "";
}

char *text_take(Text *text)
{
    char *string = text->bytes ? text->bytes : alloc_string("");
    *text = (Text){0};
    return string;
}

void text_truncate(Text *text, size_t length)
{
    if (length < text->length) {
        text->length = length;
        text->bytes[length] = '\0';
    }
}

void text_free(Text *text)
{
    free(text->bytes);
    *text = (Text){0};
}
