#include "core/base/span.h"

#include <string.h>

int span_line_at(Span text, size_t offset)
{
    int line = 1;
    for (size_t i = 0; i < offset && i < text.length; i++)
        line += text.bytes[i] == '\n';
    return line;
}

bool span_next_line(Span *text, Span *line)
{
    if (!text->length)
        return false;
    const char *end = memchr(text->bytes, '\n', text->length);
    *line = (Span){text->bytes, end ? (size_t)(end - text->bytes) : text->length};
    const size_t taken = line->length + (end != NULL);
    *text = (Span){text->bytes + taken, text->length - taken};
    return true;
}

bool span_equals(Span text, const char *word)
{
    return text.length == strlen(word) && memcmp(text.bytes, word, text.length) == 0;
}

bool span_starts_with(Span text, const char *word)
{
    return text.length >= strlen(word) && memcmp(text.bytes, word, strlen(word)) == 0;
}

size_t span_find(Span text, const char *word)
{
    const size_t length = strlen(word);
    for (size_t at = 0; at + length <= text.length; at++) {
        const char *first = memchr(text.bytes + at, word[0], text.length - length - at + 1);
        if (!first)
            break;
        at = (size_t)(first - text.bytes);
        if (memcmp(first, word, length) == 0)
            return at;
    }
    return text.length;
}

/* The length of the blank that begins at `at`, if it is one and `room` bytes can be read. */
static size_t blank_length(const char *at, size_t room)
{
    if (room && (*at == ' ' || *at == '\t'))
        return 1;
    return room >= 2 && at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

Span span_trim(Span text)
{
    for (size_t blank; (blank = blank_length(text.bytes, text.length));)
        text = (Span){text.bytes + blank, text.length - blank};
    for (;;) {
        if (text.length && blank_length(text.bytes + text.length - 1, 1))
            text.length--;
        else if (text.length >= 2 && blank_length(text.bytes + text.length - 2, 2) == 2)
            text.length -= 2;
        else
            return text;
    }
}
