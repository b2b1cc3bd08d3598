/* A screen of cells, free of curses. Anything clickable also adds a hotspot, so hit-testing uses
 * the same rectangles as drawing. */
#ifndef TUI_DRAW_CANVAS_H
#define TUI_DRAW_CANVAS_H

#include <stdint.h>

#include "core/base/text.h"
#include "tui/draw/rect.h"
#include "tui/draw/style.h"

enum { CELL_MARKS = 2 };

typedef struct {
    uint32_t glyph;             /* 0 in the right half of a wide one */
    uint32_t marks[CELL_MARKS]; /* combining characters; 0 ends */
    Style style;
} Cell;

typedef enum {
    HOTSPOT_NONE,
    HOTSPOT_KEY,    /* a click stands for the key in `value` */
    HOTSPOT_ITEM,   /* entry `value` of the list in view */
    HOTSPOT_GPU,    /* GPU `value` as a whole */
    HOTSPOT_SLICES, /* the slices of GPU `value`, in equal widths */
    HOTSPOT_TRAY,
    HOTSPOT_CHIP, /* entry `value` of the tray */
    HOTSPOT_DIALOG,
    HOTSPOT_CHOICE, /* choice `value` of the field in focus */
} HotspotKind;

typedef struct {
    HotspotKind kind;
    int value;
    Rect rect;
    Rect visible;
} Hotspot;

/* Start from {0} with `ascii` and `colour` set, and release it with canvas_free. */
typedef struct {
    bool ascii;  /* every glyph is replaced by an ASCII one as it is drawn */
    bool colour; /* false if styles show as bold and reverse at most */
    int width;
    int height;
    Cell *cells;
    Rect clip;   /* nothing is drawn outside it */
    Point caret; /* x is -1 while no text is being typed */
    Hotspot *hotspots;
    int hotspot_count;
    int hotspot_capacity;
    int cell_capacity;
} Canvas;

/* Writes along one row, up to a right margin. */
typedef struct {
    Canvas *canvas;
    int x;
    int y;
    int right;
} Pen;

/* Blanks it at this size. */
void canvas_reset(Canvas *canvas, int width, int height);
void canvas_free(Canvas *canvas);
Rect canvas_bounds(const Canvas *canvas);
void canvas_clip(Canvas *canvas, Rect clip);

/* `glyph` is one narrow character in UTF-8. */
void canvas_fill(Canvas *canvas, Rect rect, Style style, const char *glyph);
void canvas_restyle(Canvas *canvas, Rect rect, Style style);
/* Greys out the rectangle, as the background of a dialog. */
void canvas_dim(Canvas *canvas, Rect rect);
/* The column after the last one of the row that is not blank. */
int canvas_row_end(const Canvas *canvas, int y);

void canvas_add_hotspot(Canvas *canvas, Rect rect, HotspotKind kind, int value);
/* The last hotspot drawn at this cell, or one of HOTSPOT_NONE. */
Hotspot canvas_hotspot_at(const Canvas *canvas, int x, int y);

/* A pen at the top left of the rectangle. */
Pen pen_at(Canvas *canvas, Rect rect);
/* Any bytes are safe here. Text that would pass the margin is cut and ends in an ellipsis. */
void pen_put(Pen *pen, Style style, const char *string);
void pen_putf(Pen *pen, Style style, const char *format, ...) PRINTF_LIKE(3, 4);
/* Takes exactly `width` columns, with the text at their left or their right. */
void pen_column(Pen *pen, Style style, int width, const char *string);
void pen_column_right(Pen *pen, Style style, int width, const char *string);

/* pen_put and pen_putf, for a row that has only one piece of text. */
void canvas_put(Canvas *canvas, Rect rect, Style style, const char *string);
void canvas_putf(Canvas *canvas, Rect rect, Style style, const char *format, ...) PRINTF_LIKE(4, 5);

static inline int pen_room(const Pen *pen)
{
    return max_int(0, pen->right - pen->x);
}

#endif
