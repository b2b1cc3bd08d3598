#include "tui/widget/page.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"

void page_take(Page *page, const char *label, Style style, Text *text)
{
    const Paragraph paragraph = {label ? alloc_string(label) : NULL, text_take(text), style};
    ARRAY_PUSH(page->paragraphs, page->count, page->capacity, paragraph);
}

void page_add(Page *page, Style style, const char *format, ...)
{
    Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    page_take(page, NULL, style, &text);
}

void page_pair(Page *page, const char *label, const char *format, ...)
{
    Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    page_take(page, label, STYLE_PLAIN, &text);
}

void page_gap(Page *page)
{
    if (page->count)
        page_add(page, STYLE_PLAIN, "%s", "");
}

void page_heading(Page *page, const char *heading)
{
    page_gap(page);
    page_add(page, STYLE_HEADING, "%s", heading);
}

void page_free(Page *page)
{
    for (int i = 0; i < page->count; i++) {
        free(page->paragraphs[i].label);
        free(page->paragraphs[i].text);
    }
    free(page->paragraphs);
    *page = (Page){0};
}

/* The bytes that go on one line: at least one character, and whole words if possible. */
static size_t line_length(const char *text, int width)
{
    const char *space = NULL;
    const char *at = text;
    while (*at && *at != '\n') {
        const char *next = at;
        width -= unicode_columns(unicode_next(&next));
        if (*at == ' ' && at > text)
            space = at;
        if (width < 0 && at > text)
            return (size_t)((space ? space : at) - text);
        at = next;
    }
    return (size_t)(at - text);
}

static int label_width(const Page *page, int width)
{
    int widest = 0;
    for (int i = 0; i < page->count; i++) {
        if (page->paragraphs[i].label)
            widest = max_int(widest, unicode_width(page->paragraphs[i].label));
    }
    return min_int(widest + 2, width / 2);
}

static void draw_line(Canvas *canvas, Rect row, Style style, const char *text, size_t length)
{
    AUTO(text_free) Text line = {0};
    text_add_bytes(&line, text, length);
    canvas_put(canvas, row, style, text_string(&line));
}

/* Returns the row after the last. With no canvas it only measures. */
static int flow(const Page *page, Canvas *canvas, Rect area, int row)
{
    const int labels = label_width(page, area.width);
    for (int i = 0; i < page->count; i++) {
        const Paragraph *paragraph = &page->paragraphs[i];
        const char *text = paragraph->text;
        do {
            Rect line = rect_row(area, row);
            const Rect margin = rect_cut_left(&line, paragraph->label ? labels : 0);
            const size_t length = line_length(text, line.width);
            if (canvas && row >= 0 && row < area.height) {
                if (paragraph->label && text == paragraph->text)
                    draw_line(canvas, margin, STYLE_ACCENT, paragraph->label,
                              strlen(paragraph->label));
                draw_line(canvas, line, paragraph->style, text, length);
            }
            text += length;
            text += *text == '\n' ? 1 : strspn(text, " ");
            row++;
        } while (*text);
    }
    return row;
}

int page_height(const Page *page, int width)
{
    return flow(page, NULL, (Rect){0, 0, width, 0}, 0);
}

void page_draw(const Page *page, Canvas *canvas, Rect area, int scroll)
{
    flow(page, canvas, area, -scroll);
}
