#include "tui/widget/widget.h"

#include <math.h>

#include "core/base/unicode.h"
#include "tui/input/event.h"

static void put_title(Canvas *canvas, Rect row, const char *title)
{
    if (!*title)
        return;
    canvas_putf(canvas, rect_inset(row, 1, 0), STYLE_HEADING, " %s ", title);
}

Rect widget_frame(Canvas *canvas, Rect box, const char *title)
{
    const int right = rect_right(box) - 1;
    const int bottom = rect_bottom(box) - 1;
    canvas_fill(canvas, box, STYLE_ACCENT, "─");
    canvas_fill(canvas, rect_inset(box, 0, 1), STYLE_ACCENT, "│");
    canvas_fill(canvas, rect_inset(box, 1, 1), STYLE_PLAIN, " ");
    canvas_fill(canvas, (Rect){box.x, box.y, 1, 1}, STYLE_ACCENT, "╭");
    canvas_fill(canvas, (Rect){right, box.y, 1, 1}, STYLE_ACCENT, "╮");
    canvas_fill(canvas, (Rect){box.x, bottom, 1, 1}, STYLE_ACCENT, "╰");
    canvas_fill(canvas, (Rect){right, bottom, 1, 1}, STYLE_ACCENT, "╯");
    put_title(canvas, rect_inset(rect_row(box, 0), 1, 0), title);
    return rect_inset(box, 2, 1);
}

void widget_rule(Canvas *canvas, Rect row, const char *title)
{
    canvas_fill(canvas, row, STYLE_MUTED, "─");
    put_title(canvas, row, title);
}

void widget_scrollbar(Canvas *canvas, Rect column, int scroll, int total)
{
    if (total <= column.height)
        return;
    const int length = max_int(1, column.height * column.height / total);
    const int top = (int)((long long)(column.height - length) * scroll / (total - column.height));
    canvas_fill(canvas, column, STYLE_MUTED, "│");
    canvas_fill(canvas, (Rect){column.x, column.y + top, 1, length}, STYLE_ACCENT, "┃");
}

int widget_scroll_rows(Canvas *canvas, Rect *area, int *scroll, int selected, int count)
{
    *scroll = scroll_to_show(*scroll, selected, area->height, count);
    widget_scrollbar(canvas, rect_cut_right(area, 1), *scroll, count);
    return min_int(count, *scroll + area->height);
}

void widget_end_row(Canvas *canvas, Rect row, int index, bool selected)
{
    if (selected)
        canvas_restyle(canvas, row, STYLE_SELECTED);
    canvas_add_hotspot(canvas, row, HOTSPOT_ITEM, index);
}

void widget_bar(Pen *pen, Style style, int width, double value, double most)
{
    width = clamp_int(width, 0, pen_room(pen));
    const int length =
        value > 0 ? min_int(width, max_int(1, (int)lround(width * value / most))) : 0;
    canvas_fill(pen->canvas, (Rect){pen->x, pen->y, length, 1}, style, "▆");
    pen->x += width;
}

int widget_key_width(int key, const char *label)
{
    return unicode_width(key_label(key).text) + unicode_width(label) + 2;
}

bool widget_key(Pen *pen, int key, const char *label)
{
    const int width = widget_key_width(key, label);
    if (width > pen_room(pen))
        return false;
    canvas_add_hotspot(pen->canvas, (Rect){pen->x, pen->y, width, 1}, HOTSPOT_KEY, key);
    pen_putf(pen, STYLE_HEADING, " %s", key_label(key).text);
    pen_putf(pen, STYLE_PLAIN, " %s", label);
    pen->x++;
    return true;
}

int scroll_to_show(int scroll, int wanted, int height, int total)
{
    return clamp_int(clamp_int(scroll, wanted - height + 1, wanted), 0, total - height);
}
