#include "tui/widget/menu.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "tui/input/match.h"
#include "tui/widget/widget.h"

MenuItem *menu_add(Menu *menu, int value, const char *format, ...)
{
    Text label = {0};
    TEXT_ADD_ARGUMENTS(&label, format);
    ARRAY_PUSH(menu->items, menu->count, menu->capacity,
               (MenuItem){.label = text_take(&label), .value = value});
    return &menu->items[menu->count - 1];
}

void menu_add_heading(Menu *menu, const char *heading)
{
    if (menu->count)
        menu_add(menu, 0, "%s", "")->heading = true;
    menu_add(menu, 0, "%s", heading)->heading = true;
}

void menu_set_detail(MenuItem *item, const char *format, ...)
{
    Text detail = {0};
    TEXT_ADD_ARGUMENTS(&detail, format);
    free(item->detail);
    item->detail = text_take(&detail);
}

void menu_free(Menu *menu)
{
    for (int i = 0; i < menu->count; i++) {
        free(menu->items[i].label);
        free(menu->items[i].detail);
        free(menu->items[i].about);
    }
    free(menu->items);
    *menu = (Menu){0};
}

static bool can_choose(const Menu *menu, int index)
{
    return index < menu->count && !menu->items[index].heading && !menu->items[index].hidden;
}

const MenuItem *menu_selected(const Menu *menu)
{
    return can_choose(menu, menu->selected) ? &menu->items[menu->selected] : NULL;
}

void menu_select_value(Menu *menu, int value)
{
    for (int i = 0; i < menu->count; i++) {
        if (can_choose(menu, i) && menu->items[i].value == value)
            menu->selected = i;
    }
}

void menu_move(Menu *menu, Motion motion)
{
    const int direction = motion_forward(motion) ? 1 : -1;
    int left = motion_distance(motion, menu->count, max_int(1, menu->page - 1));
    for (int i = menu->selected + direction; left && i >= 0 && i < menu->count; i += direction) {
        if (can_choose(menu, i)) {
            menu->selected = i;
            left--;
        }
    }
}

void menu_narrow(Menu *menu, const char *query)
{
    query += strspn(query, " ");
    bool found_leading = false;
    for (int i = menu->count - 1; i >= 0; i--) {
        menu->items[i].hidden = !match_words(menu->items[i].label, query);
        const bool leading = strncasecmp(menu->items[i].label, query, strcspn(query, " ")) == 0;
        if (can_choose(menu, i) && (leading || !found_leading)) {
            menu->selected = i;
            found_leading = leading;
        }
    }
}

static void draw_item(const Menu *menu, int index, Canvas *canvas, Rect row)
{
    const MenuItem *item = &menu->items[index];
    Pen pen = pen_at(canvas, row);
    if (item->heading) {
        pen_putf(&pen, STYLE_HEADING, " %s", item->label);
        return;
    }
    pen_put(&pen, STYLE_PLAIN, index == menu->selected ? " ▸ " : "   ");
    if (item->key)
        pen_putf(&pen, STYLE_HEADING, "%c  ", item->key);
    pen_put(&pen, STYLE_PLAIN, item->label);
    pen.x += 2;
    if (item->detail)
        pen_column_right(&pen, STYLE_MUTED, pen_room(&pen) - 1, item->detail);
    widget_end_row(canvas, row, index, index == menu->selected);
}

void menu_draw(Menu *menu, Canvas *canvas, Rect area)
{
    int shown = 0;
    int wanted = 0;
    for (int i = 0; i < menu->count; i++) {
        wanted = i == menu->selected ? shown : wanted;
        shown += !menu->items[i].hidden;
    }
    menu->page = area.height;
    menu->scroll = scroll_to_show(min_int(menu->scroll, wanted - 1), wanted, area.height, shown);
    if (shown > area.height)
        widget_scrollbar(canvas, rect_cut_right(&area, 1), menu->scroll, shown);
    for (int i = 0, row = -menu->scroll; i < menu->count && row < area.height; i++) {
        if (!menu->items[i].hidden && row++ >= 0)
            draw_item(menu, i, canvas, rect_row(area, row - 1));
    }
    if (!shown)
        canvas_put(canvas, area, STYLE_MUTED, "   Nothing matches.");
}
