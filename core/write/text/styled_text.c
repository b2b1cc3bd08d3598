#include "core/write/text/styled_text.h"

#include <math.h>
#include <string.h>

#include "core/base/unicode.h"

enum { USUAL_WIDTH = 80, LEAST_WIDTH = 60, MOST_WIDTH = 200, PROSE_WIDTH = 100 };

/* Black on a pale ground reads on dark and light terminals alike. */
#define GROUND(colour) "38;5;16;48;5;" #colour

static const char *const ink_codes[] = {
    [INK_PLAIN] = NULL,
    [INK_BOLD] = "1",
    [INK_DIM] = "2",
    [INK_ACCENT] = "36",
    [INK_GOOD] = "32",
    [INK_WARNING] = "33",
    [INK_BAD] = "31",
    [INK_STAYS] = GROUND(250),
    [INK_LEAVES] = GROUND(215),
    [INK_ARRIVES] = GROUND(114),
    [INK_TINY] = GROUND(117),
    [INK_SMALL] = GROUND(115),
    [INK_MEDIUM] = GROUND(186),
    [INK_LARGE] = GROUND(217),
    [INK_HUGE] = GROUND(183),
};

StyledText styled_new(Text *out, const TextStyle *style)
{
    StyledText styled = {.out = out, .style = *style};
    styled.style.width =
        style->width ? max_int(LEAST_WIDTH, min_int(MOST_WIDTH, style->width)) : USUAL_WIDTH;
    return styled;
}

const char *styled_glyph(const StyledText *styled, Glyph glyph)
{
    static const char *const glyphs[][2] = {
        [GLYPH_ARROW] = {"->", "→"}, [GLYPH_EDGE] = {"|", "│"},   [GLYPH_FREE] = {".", "·"},
        [GLYPH_WASTED] = {"x", "×"}, [GLYPH_BAR] = {"#", "▇"},    [GLYPH_POINT] = {"o", "●"},
        [GLYPH_RULE] = {"-", "─"},   [GLYPH_CORNER] = {"+", "└"}, [GLYPH_IDLE] = {"=", "░"},
    };
    return glyphs[glyph][styled->style.unicode];
}

void styled_put(StyledText *styled, Ink ink, const char *string)
{
    const bool coloured = styled->style.colour && ink_codes[ink] && *string;
    if (coloured)
        text_addf(styled->out, "\033[%sm", ink_codes[ink]);
    for (const char *at = string; *at;) {
        const uint32_t character = unicode_next(&at);
        unicode_add(styled->out, unicode_is_unsafe(character)                  ? '?'
                                 : character == U'…' && !styled->style.unicode ? '~'
                                                                               : character);
    }
    if (coloured)
        text_add(styled->out, "\033[0m");
    styled->column += unicode_width(string);
}

PRINTF_LIKE(4, 0)
static void put_ending_at(StyledText *styled, Ink ink, int column, const char *format,
                          va_list arguments)
{
    AUTO(text_free) Text text = {0};
    text_addv(&text, format, arguments);
    styled_pad(styled, column - unicode_width(text_string(&text)));
    styled_put(styled, ink, text_string(&text));
}

void styled_putf(StyledText *styled, Ink ink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_ending_at(styled, ink, 0, format, arguments);
    va_end(arguments);
}

void styled_right(StyledText *styled, Ink ink, int column, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_ending_at(styled, ink, column, format, arguments);
    va_end(arguments);
}

void styled_fit(StyledText *styled, Ink ink, const char *string, int width)
{
    AUTO(text_free) Text fitted = {0};
    if (unicode_width(string) > width) {
        text_add_bytes(&fitted, string, (size_t)(unicode_after(string, (width - 1) / 2) - string));
        text_add(&fitted, CUT_MARK);
        string = unicode_last(string, width - unicode_width(text_string(&fitted)));
    }
    text_add(&fitted, string);
    text_repeat(&fitted, " ", width - unicode_width(text_string(&fitted)));
    styled_put(styled, ink, text_string(&fitted));
}

void styled_shorten(StyledText *styled, Text *text)
{
    if (styled->cluster && !styled->style.unabridged)
        styled->shortened |= short_names_in(styled->cluster, text);
}

const char *styled_name(StyledText *styled, const char *whole)
{
    const char *brief = styled->style.unabridged ? whole : short_name(styled->cluster, whole);
    styled->shortened |= strcmp(whole, brief) != 0;
    return brief;
}

void styled_shortened(StyledText *styled)
{
    if (styled->shortened)
        styled_paragraph(styled, INK_DIM, 0, "Names are shortened; --all shows them whole.");
}

void styled_repeat(StyledText *styled, Ink ink, Glyph glyph, int times)
{
    AUTO(text_free) Text run = {0};
    text_repeat(&run, styled_glyph(styled, glyph), times);
    styled_put(styled, ink, text_string(&run));
}

void styled_bar(StyledText *styled, Ink ink, double value, double most, int width)
{
    if (value > 0 && most > 0)
        styled_repeat(styled, ink, GLYPH_BAR,
                      max_int(1, (int)lround(fmin(1, value / most) * width)));
}

void styled_pad(StyledText *styled, int column)
{
    text_repeat(styled->out, " ", column - styled->column);
    styled->column = max_int(styled->column, column);
}

void styled_line(StyledText *styled)
{
    size_t length = styled->out->length;
    while (length && styled->out->bytes[length - 1] == ' ')
        length--;
    text_truncate(styled->out, length);
    text_add_char(styled->out, '\n');
    styled->column = 0;
}

/* The end of the words that fit in `width` columns. A word that is longer stays whole. */
static const char *line_end(const char *string, int width)
{
    const char *end = unicode_after(string, width);
    while (*end && *end != ' ' && end > string)
        end--;
    return end > string ? end : string + strcspn(string, " ");
}

void styled_paragraph(StyledText *styled, Ink ink, int indent, const char *string)
{
    const int width = min_int(styled->style.width, PROSE_WIDTH);
    AUTO(text_free) Text line = {0};
    do {
        styled_pad(styled, indent);
        const char *end = line_end(string, width - styled->column);
        text_add_bytes(text_clear(&line), string, (size_t)(end - string));
        styled_put(styled, ink, text_string(&line));
        styled_line(styled);
        string = end + strspn(end, " ");
    } while (*string);
}

void styled_flush(StyledText *styled, Ink ink, int indent, Text *text)
{
    styled_shorten(styled, text);
    styled_paragraph(styled, ink, indent, text_string(text));
    text_free(text);
}

void styled_notes(StyledText *styled, Ink ink, int indent, Notes *notes)
{
    for (int i = 0; i < notes->count; i++) {
        Text text = text_from(notes->of[i].text);
        styled_flush(styled, ink, indent, &text);
    }
    notes_free(notes);
}

void styled_heading(StyledText *styled, const char *title)
{
    styled_line(styled);
    styled_paragraph(styled, INK_BOLD, 0, title);
}

void styled_comment(Text *out, int indent, Text *text)
{
    AUTO(text_free) Text line = {0};
    for (const char *rest = text_string(text); *rest; rest += strspn(rest, " ")) {
        const size_t length = (size_t)(line_end(rest, USUAL_WIDTH - indent - 2) - rest);
        text_add_bytes(text_clear(&line), rest, length);
        text_addf(out, "%*s# ", indent, "");
        unicode_add_safe(out, text_string(&line));
        text_add_char(out, '\n');
        rest += length;
    }
    text_free(text);
}

void styled_comment_plan(const Report *report, Text *out)
{
    Text text = {0};
    phrase_title(report->cluster, report->plan, &text);
    styled_comment(out, 0, &text);
    phrase_summary(report->plan, &text);
    styled_comment(out, 0, &text);
    AUTO(notes_free) Notes notes = {0};
    notes_add_remedies(&notes, report);
    notes_add_outcome(&notes, report, ALL_NAMES);
    notes_add_assumptions(&notes, report->cluster, ALL_NAMES);
    for (int i = 0; i < notes.count; i++) {
        text_add(&text, notes.of[i].text);
        styled_comment(out, 0, &text);
    }
}

int styled_quota(const StyledText *styled, int count, int limit)
{
    return styled->style.unabridged || count <= limit + limit / 4 ? count : limit;
}

int styled_most_names(const StyledText *styled)
{
    return styled->style.unabridged ? ALL_NAMES : FEW_NAMES;
}

void styled_omitted(StyledText *styled, int indent, int count, const char *noun)
{
    if (count <= 0)
        return;
    styled_pad(styled, indent);
    styled_putf(styled, INK_DIM, "and %d more %s%s; --all shows everything", count, noun,
                count == 1 ? "" : "s");
    styled_line(styled);
}
