#include "tui/draw/canvas.h"

#include <stdlib.h>

#include "core/base/unicode.h"

enum { ELLIPSIS = U'…' };

static uint32_t ascii_for(uint32_t glyph)
{
    static const uint_least32_t drawn[] = U"─│╭╮╰╯┤└…·×→←↑↓▸◂◆✓✗█▌░▒▁▂▃▄▅▆▇┃━–★☆◔○≡";
    static const char plain[] = "-|++++++~.x><^v><#+x#|:=___oo###=-*.@o=";
    _Static_assert(COUNT_OF(drawn) == COUNT_OF(plain), "a stand-in for each glyph");
    for (int i = 0; drawn[i]; i++) {
        if (drawn[i] == glyph)
            return (uint32_t)plain[i];
    }
    return '?';
}

void canvas_reset(Canvas *canvas, int width, int height)
{
    canvas->cells =
        alloc_reserve(canvas->cells, &canvas->cell_capacity, width * height + 1, sizeof(Cell));
    canvas->width = width;
    canvas->height = height;
    canvas->clip = canvas_bounds(canvas);
    canvas->caret = (Point){-1, 0};
    canvas->hotspot_count = 0;
    for (int i = 0; i < width * height; i++)
        canvas->cells[i] = (Cell){.glyph = ' '};
}

void canvas_free(Canvas *canvas)
{
    free(canvas->cells);
    free(canvas->hotspots);
    *canvas = (Canvas){0};
}

Rect canvas_bounds(const Canvas *canvas)
{
    return (Rect){0, 0, canvas->width, canvas->height};
}

void canvas_clip(Canvas *canvas, Rect clip)
{
    canvas->clip = rect_overlap(clip, canvas_bounds(canvas));
}

/* Overwriting half of a wide character blanks its other half. */
static Cell *set_cell(Canvas *canvas, int x, int y, Style style, uint32_t glyph)
{
    Cell *cell = &canvas->cells[y * canvas->width + x];
    if (!cell->glyph)
        cell[-1] = (Cell){.glyph = ' ', .style = cell[-1].style};
    if (x + 1 < canvas->width && !cell[1].glyph)
        cell[1].glyph = ' ';
    *cell = (Cell){.glyph = glyph, .style = style};
    return cell;
}

/* Returns the cell, or NULL if it is clipped. */
static Cell *put_glyph(Canvas *canvas, int x, int y, Style style, uint32_t glyph, int columns)
{
    if (!rect_holds(canvas->clip, x, y) || !rect_holds(canvas->clip, x + columns - 1, y))
        return NULL;
    if (unicode_is_unsafe(glyph))
        glyph = '?';
    else if (canvas->ascii && glyph > '~')
        glyph = ascii_for(glyph);
    Cell *cell = set_cell(canvas, x, y, style, glyph);
    if (columns == 2)
        set_cell(canvas, x + 1, y, style, canvas->ascii ? glyph : 0);
    return cell;
}

void canvas_fill(Canvas *canvas, Rect rect, Style style, const char *glyph)
{
    const uint32_t character = unicode_next(&glyph);
    rect = rect_overlap(rect, canvas->clip);
    for (int y = rect.y; y < rect_bottom(rect); y++) {
        for (int x = rect.x; x < rect_right(rect); x++)
            put_glyph(canvas, x, y, style, character, 1);
    }
}

void canvas_restyle(Canvas *canvas, Rect rect, Style style)
{
    rect = rect_overlap(rect, canvas->clip);
    for (int y = rect.y; y < rect_bottom(rect); y++) {
        for (int x = rect.x; x < rect_right(rect); x++)
            canvas->cells[y * canvas->width + x].style = style;
    }
}

void canvas_dim(Canvas *canvas, Rect rect)
{
    rect = rect_overlap(rect, canvas->clip);
    for (int y = rect.y; y < rect_bottom(rect); y++) {
        for (int x = rect.x; x < rect_right(rect); x++) {
            Style *style = &canvas->cells[y * canvas->width + x].style;
            *style = *style < STYLE_FIRST_PAINT
                         ? STYLE_MUTED
                         : style_of_paint(PAINT_FADED, (*style - STYLE_FIRST_PAINT) % PART_COUNT);
        }
    }
}

int canvas_row_end(const Canvas *canvas, int y)
{
    int end = canvas->width;
    while (end && canvas->cells[y * canvas->width + end - 1].glyph == ' ')
        end--;
    return end;
}

void canvas_add_hotspot(Canvas *canvas, Rect rect, HotspotKind kind, int value)
{
    const Hotspot hotspot = {kind, value, rect, rect_overlap(rect, canvas->clip)};
    ARRAY_PUSH(canvas->hotspots, canvas->hotspot_count, canvas->hotspot_capacity, hotspot);
}

Hotspot canvas_hotspot_at(const Canvas *canvas, int x, int y)
{
    for (int i = canvas->hotspot_count - 1; i >= 0; i--) {
        if (rect_holds(canvas->hotspots[i].visible, x, y))
            return canvas->hotspots[i];
    }
    return (Hotspot){0};
}

Pen pen_at(Canvas *canvas, Rect rect)
{
    return (Pen){canvas, rect.x, rect.y, rect.height ? rect_right(rect) : rect.x};
}

static void add_mark(Cell *cell, uint32_t mark)
{
    for (int i = 0; i < CELL_MARKS; i++) {
        if (!cell->marks[i]) {
            cell->marks[i] = mark;
            return;
        }
    }
}

void pen_put(Pen *pen, Style style, const char *string)
{
    if (!pen_room(pen))
        return;
    const bool cut = unicode_width(string) > pen_room(pen);
    Cell *last = NULL;
    while (*string) {
        const uint32_t glyph = unicode_next(&string);
        const int columns = unicode_columns(glyph);
        if (pen->x + columns > pen->right - cut)
            break;
        if (columns)
            last = put_glyph(pen->canvas, pen->x, pen->y, style, glyph, columns);
        else if (last && !pen->canvas->ascii)
            add_mark(last, glyph);
        pen->x += columns;
    }
    for (uint32_t glyph = ELLIPSIS; cut && pen->x < pen->right; glyph = ' ')
        put_glyph(pen->canvas, pen->x++, pen->y, style, glyph, 1);
}

void pen_putf(Pen *pen, Style style, const char *format, ...)
{
    AUTO(text_free) Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    pen_put(pen, style, text_string(&text));
}

void canvas_put(Canvas *canvas, Rect rect, Style style, const char *string)
{
    Pen pen = pen_at(canvas, rect);
    pen_put(&pen, style, string);
}

void canvas_putf(Canvas *canvas, Rect rect, Style style, const char *format, ...)
{
    AUTO(text_free) Text text = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    canvas_put(canvas, rect, style, text_string(&text));
}

static void put_column(Pen *pen, Style style, int width, int indent, const char *string)
{
    const Rect column = {pen->x, pen->y, clamp_int(width, 0, pen_room(pen)), 1};
    canvas_fill(pen->canvas, column, style, " ");
    Pen inner = pen_at(pen->canvas, column);
    inner.x += indent;
    pen_put(&inner, style, string);
    pen->x += column.width;
}

void pen_column(Pen *pen, Style style, int width, const char *string)
{
    put_column(pen, style, width, 0, string);
}

void pen_column_right(Pen *pen, Style style, int width, const char *string)
{
    const int spare = min_int(width, pen_room(pen)) - unicode_width(string);
    put_column(pen, style, width, max_int(0, spare), string);
}
