#include "core/io/yaml/scalar.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/base/unicode.h"

enum { REPLACEMENT_CHARACTER = 0xFFFD };

static bool needs_escape(uint32_t character)
{
    return unicode_is_unsafe(character) || character == 0xA0 || character == 0xFEFF ||
           character == 0xFFFE || character == 0xFFFF;
}

static bool is_letter(uint32_t character)
{
    return ((character | 0x20) >= 'a' && (character | 0x20) <= 'z') ||
           (character >= 0x80 && !needs_escape(character));
}

/* Beginning with a letter rules out numbers, dates and YAML's own signs. */
static bool can_be_bare(const char *string)
{
    static const char *const reserved[] = {"y",   "n",    "yes",   "no",  "on",
                                           "off", "true", "false", "null"};
    const char *cursor = string;
    uint32_t character = unicode_next(&cursor);
    if (!is_letter(character))
        return false;
    while (*cursor) {
        character = unicode_next(&cursor);
        if (!is_letter(character) &&
            (character >= 0x80 || !strchr("0123456789-_./+ ", (int)character)))
            return false;
    }
    for (int i = 0; cursor - string <= 5 && i < COUNT_OF(reserved); i++) {
        if (strcasecmp(string, reserved[i]) == 0)
            return false;
    }
    return character != ' ';
}

void scalar_add(Text *out, const char *string)
{
    if (can_be_bare(string)) {
        text_add(out, string);
        return;
    }
    text_add_char(out, '"');
    while (*string) {
        const uint32_t character = unicode_next(&string);
        if (character == '"' || character == '\\')
            text_addf(out, "\\%c", (char)character);
        else if (character == '\n')
            text_add(out, "\\n");
        else if (character == UNICODE_INVALID)
            unicode_add(out, REPLACEMENT_CHARACTER);
        else if (needs_escape(character))
            text_addf(out, "\\u%04X", (unsigned)character);
        else
            unicode_add(out, character);
    }
    text_add_char(out, '"');
}

void scalar_add_number(Text *out, double number)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", number);
    if (strtod(digits, NULL) != number)
        snprintf(digits, sizeof digits, "%.17g", number);
    text_add(out, digits);
}
