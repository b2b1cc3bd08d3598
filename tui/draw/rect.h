/* Rectangles of screen cells. Sizes are never negative. */
#ifndef TUI_DRAW_RECT_H
#define TUI_DRAW_RECT_H

#include <stdbool.h>

#include "core/base/alloc.h"

typedef struct {
    int x;
    int y;
} Point;

typedef struct {
    int x;
    int y;
    int width;
    int height;
} Rect;

/* `low` wins if the range is empty. */
static inline int clamp_int(int value, int low, int high)
{
    return max_int(low, min_int(value, high));
}

static inline int rect_right(Rect rect)
{
    return rect.x + rect.width;
}

static inline int rect_bottom(Rect rect)
{
    return rect.y + rect.height;
}

static inline bool rect_holds(Rect rect, int x, int y)
{
    return x >= rect.x && x < rect_right(rect) && y >= rect.y && y < rect_bottom(rect);
}

static inline Rect rect_row(Rect rect, int row)
{
    return (Rect){rect.x, rect.y + row, rect.width, 1};
}

static inline Rect rect_inset(Rect rect, int columns, int rows)
{
    return (Rect){rect.x + columns, rect.y + rows, max_int(0, rect.width - 2 * columns),
                  max_int(0, rect.height - 2 * rows)};
}

static inline Rect rect_overlap(Rect a, Rect b)
{
    const int x = max_int(a.x, b.x);
    const int y = max_int(a.y, b.y);
    return (Rect){x, y, max_int(0, min_int(rect_right(a), rect_right(b)) - x),
                  max_int(0, min_int(rect_bottom(a), rect_bottom(b)) - y)};
}

/* These four take a strip off one side, as far as there is room, and return it. */
static inline Rect rect_cut_top(Rect *rect, int rows)
{
    rows = clamp_int(rows, 0, rect->height);
    rect->y += rows;
    rect->height -= rows;
    return (Rect){rect->x, rect->y - rows, rect->width, rows};
}

static inline Rect rect_cut_bottom(Rect *rect, int rows)
{
    rows = clamp_int(rows, 0, rect->height);
    rect->height -= rows;
    return (Rect){rect->x, rect_bottom(*rect), rect->width, rows};
}

static inline Rect rect_cut_left(Rect *rect, int columns)
{
    columns = clamp_int(columns, 0, rect->width);
    rect->x += columns;
    rect->width -= columns;
    return (Rect){rect->x - columns, rect->y, columns, rect->height};
}

static inline Rect rect_cut_right(Rect *rect, int columns)
{
    columns = clamp_int(columns, 0, rect->width);
    rect->width -= columns;
    return (Rect){rect_right(*rect), rect->y, columns, rect->height};
}

#endif
