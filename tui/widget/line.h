/* One line of text being typed. */
#ifndef TUI_WIDGET_LINE_H
#define TUI_WIDGET_LINE_H

#include "tui/draw/canvas.h"

/* Start from {0} and release `text` with text_free. */
typedef struct {
    Text text;
    size_t caret; /* a byte offset */
    bool offered; /* the text is a suggestion: typing replaces it, other keys edit it */
} Line;

void line_offer(Line *line, const char *text);
void line_insert(Line *line, const char *text);
/* False if the key means nothing to a line. */
bool line_key(Line *line, int key);
/* Shows `placeholder`, which may be NULL, while the line is empty. */
void line_draw(const Line *line, Canvas *canvas, Rect row, const char *placeholder, bool focused);

#endif
