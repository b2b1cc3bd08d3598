#include "core/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_grow(Text *text, size_t extra)
{
    const size_t needed = text->length + extra + 1;
    text->capacity = needed + needed / 2 + 32;
    text->bytes = alloc_resize(text->bytes, text->capacity, 1);
}

void text_add_bytes(Text *text, const char *bytes, size_t length)
{
    char *end = text_room(text, length);
    text_end_at(text, end + length);
    if (length)
        memcpy(end, bytes, length);
}

void text_add(Text *text, const char *string)
{
    text_add_bytes(text, string, strlen(string));
}

void text_add_char(Text *text, char byte)
{
    char *end = text_room(text, 1);
    *end = byte;
    text_end_at(text, end + 1);
}

void text_add_int(Text *text, long long number)
{
    char *end = text_room(text, sizeof "-9223372036854775808");
    unsigned long long rest = number < 0 ? -(unsigned long long)number : (unsigned long long)number;
    if (number < 0)
        *end++ = '-';
    for (unsigned long long higher = rest / 10; higher; higher /= 10)
        end++;
    text_end_at(text, end + 1);
    do {
        *end-- = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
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
    const int length =
        vsnprintf(text_room(text, USUAL_LENGTH), USUAL_LENGTH + 1, format, arguments);
    if (length > USUAL_LENGTH)
        vsnprintf(text_room(text, (size_t)length), (size_t)length + 1, format, again);
    va_end(again);
    text->length += (size_t)max_int(length, 0);
    text->bytes[text->length] = '\0';
}

void text_addf(Text *text, const char *format, ...)
{
    TEXT_ADD_ARGUMENTS(text, format);
}

Text text_from(const char *string)
{
    Text text = {0};
    text_add(&text, string);
    return text;
}

Text text_format(const char *format, ...)
{
    Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    return text;
}

ShortText count_text(int count, const char *noun)
{
    ShortText words;
    snprintf(words.text, sizeof words.text, "%d %s%s", count, noun, count == 1 ? "" : "s");
    return words;
}

void text_add_count(Text *text, int count, const char *noun)
{
    text_add(text, count_text(count, noun).text);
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

Text *text_clear(Text *text)
{
    text_truncate(text, 0);
    return text;
}

void text_free(Text *text)
{
    free(text->bytes);
    *text = (Text){0};
}
