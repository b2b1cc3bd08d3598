/* Users' text in Markdown. No name adds a line break or a control character. */
#include <string.h>

#include "core/base/unicode.h"
#include "core/write/runbook/sections.h"

void markdown_add_text(Text *out, const char *string)
{
    while (*string) {
        if (strchr("\\`*_[]<>|&~#$@!", *string))
            text_add_char(out, '\\');
        const uint32_t character = unicode_next(&string);
        unicode_add(out, unicode_is_unsafe(character) ? '?' : character);
    }
}

static int longest_backticks(const char *string)
{
    size_t longest = 0;
    while ((string = strchr(string, '`'))) {
        const size_t run = strspn(string, "`");
        longest = run > longest ? run : longest;
        string += run;
    }
    return (int)longest;
}

void markdown_add_code(Text *out, const char *string, bool in_table)
{
    /* Renderers disagree on a pipe in a table's code span, but not on one in its prose. */
    if (!*string || (in_table && strchr(string, '|'))) {
        markdown_add_text(out, string);
        return;
    }
    const int backticks = longest_backticks(string);
    const char *padding = backticks || *string == ' ' ? " " : "";
    text_repeat(out, "`", backticks + 1);
    text_add(out, padding);
    unicode_add_safe(out, string);
    text_add(out, padding);
    text_repeat(out, "`", backticks + 1);
}

void markdown_add_phrase(Text *out, const char *opening, Text *phrase, const char *closing)
{
    if (phrase->length) {
        text_add(out, opening);
        markdown_add_text(out, phrase->bytes);
        text_add(out, closing);
    }
    text_free(phrase);
}

void markdown_add_notes(Text *out, const char *opening, Notes *notes, const char *closing)
{
    for (int i = 0; i < notes->count; i++) {
        text_add(out, opening);
        markdown_add_text(out, notes->of[i].text);
        text_add(out, closing);
    }
    notes_free(notes);
}
