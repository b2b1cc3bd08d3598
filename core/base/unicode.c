#include "core/base/unicode.h"

#include <wchar.h>

uint32_t unicode_next(const char **cursor)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*cursor)++;
    if (bytes[0] < 0x80)
        return bytes[0];
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return UNICODE_INVALID;
    const int more = bytes[0] >= 0xF0 ? 3 : bytes[0] >= 0xE0 ? 2 : 1;
    uint32_t character = bytes[0] & (0x3FU >> more);
    for (int i = 1; i <= more; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return UNICODE_INVALID;
        character = character << 6 | (bytes[i] & 0x3FU);
    }
    const bool surrogate = character >= 0xD800 && character <= 0xDFFF;
    if (character < least[more] || character >= UNICODE_INVALID || surrogate)
        return UNICODE_INVALID;
    *cursor += more;
    return character;
}

void unicode_add(Text *text, uint32_t character)
{
    static const uint32_t lead[] = {0, 0xC0, 0xE0, 0xF0};
    const int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    text_add_char(text, (char)(lead[more] | character >> (6 * more)));
    for (int i = more - 1; i >= 0; i--)
        text_add_char(text, (char)(0x80 | (character >> (6 * i) & 0x3F)));
}

bool unicode_is_unsafe(uint32_t character)
{
    return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069) || character >= UNICODE_INVALID;
}

int unicode_columns(uint32_t character)
{
    if (character < 0x7F || unicode_is_unsafe(character))
        return 1;
    const int columns = wcwidth((wchar_t)character);
    return columns < 0 ? 1 : columns;
}

int unicode_width(const char *string)
{
    int width = 0;
    while (*string)
        width += unicode_columns(unicode_next(&string));
    return width;
}

const char *unicode_after(const char *string, int width)
{
    for (const char *next = string; *string; string = next) {
        width -= unicode_columns(unicode_next(&next));
        if (width < 0)
            break;
    }
    return string;
}

const char *unicode_last(const char *string, int width)
{
    const int excess = unicode_width(string) - width;
    const char *last = unicode_after(string, excess);
    return unicode_width(last) > width ? unicode_after(string, excess + 1) : last;
}

static void add_visible(Text *text, uint32_t character)
{
    unicode_add(text, unicode_is_unsafe(character) ? '?' : character);
}

void unicode_add_safe(Text *text, const char *string)
{
    while (*string)
        add_visible(text, unicode_next(&string));
}
