/* Small things that several views draw. */
#ifndef TUI_WIDGET_WIDGET_H
#define TUI_WIDGET_WIDGET_H

#include "tui/draw/canvas.h"

/* Blanks the box and frames it. Returns the room inside. */
Rect widget_frame(Canvas *canvas, Rect box, const char *title);
/* A line across the row, with a title if it is not empty. */
void widget_rule(Canvas *canvas, Rect row, const char *title);
/* Draws nothing if all `total` lines show in the column. */
void widget_scrollbar(Canvas *canvas, Rect column, int scroll, int total);
/* Scrolls a table of `count` rows so that the `selected` one shows, and takes its scrollbar off the
 * area. Returns the index after the last row that shows; *scroll is the first. */
int widget_scroll_rows(Canvas *canvas, Rect *area, int *scroll, int selected, int count);
/* Ends a row that has been drawn: highlights it if it is selected, and leaves a HOTSPOT_ITEM. */
void widget_end_row(Canvas *canvas, Rect row, int index, bool selected);
/* A bar in `width` columns. Any value above 0 shows. */
void widget_bar(Pen *pen, Style style, int width, double value, double most);
/* A key and what it does, which can be clicked. Draws nothing and is false if it does not fit. */
bool widget_key(Pen *pen, int key, const char *label);
int widget_key_width(int key, const char *label);

/* The smallest change of `scroll` that shows line `wanted` of `total` in `height` lines. */
int scroll_to_show(int scroll, int wanted, int height, int total);

#endif
