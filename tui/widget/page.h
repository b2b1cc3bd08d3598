/* Styled paragraphs that wrap to any width: help, the inspector, lessons and questions. */
#ifndef TUI_WIDGET_PAGE_H
#define TUI_WIDGET_PAGE_H

#include "tui/draw/canvas.h"

typedef struct {
    char *label; /* in a column of its own, or NULL */
    char *text;
    Style style;
} Paragraph;

/* Start from {0} and release it with page_free. It copies its text. */
typedef struct {
    Paragraph *paragraphs;
    int count;
    int capacity;
} Page;

/* A newline in the text starts a new line. */
void page_add(Page *page, Style style, const char *format, ...) PRINTF_LIKE(3, 4);
void page_pair(Page *page, const char *label, const char *format, ...) PRINTF_LIKE(3, 4);
/* Takes the text over, and leaves it empty. `label` may be NULL. */
void page_take(Page *page, const char *label, Style style, Text *text);
/* An empty line, unless the page is empty. */
void page_gap(Page *page);
void page_heading(Page *page, const char *heading);
void page_free(Page *page);

int page_height(const Page *page, int width);
/* Leaves out the first `scroll` lines. */
void page_draw(const Page *page, Canvas *canvas, Rect area, int scroll);

#endif
