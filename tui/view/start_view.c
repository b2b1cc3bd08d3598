#include "tui/view/start_view.h"

#include "tui/widget/page.h"
#include "tui/widget/widget.h"

enum { WIDEST = 78, ABOUT_LINES = 2 };

void start_view_draw(Canvas *canvas, Menu *menu, bool lessons, Rect area)
{
    const int wanted = menu->count + ABOUT_LINES + 3;
    area = rect_inset(area, max_int(1, (area.width - WIDEST) / 2),
                      max_int(0, (area.height - wanted) / 3));
    canvas_put(canvas, rect_cut_top(&area, 1 + (area.height >= wanted)), STYLE_STRONG,
               lessons ? " Learn MIG by placing workloads. Three stars match the proved optimum."
                       : " Plan where NVIDIA MIG workloads go, and how to get them there.");
    const Rect list = rect_cut_top(&area, min_int(menu->count, area.height - ABOUT_LINES - 1));
    for (MenuItem *item = menu->items; item != END_OF(menu->items, menu->count); item++)
        item->hidden = !*item->label && list.height < menu->count; /* blank lines go first */
    menu_draw(menu, canvas, list);
    widget_rule(canvas, rect_cut_top(&area, 1), "");
    const MenuItem *item = menu_selected(menu);
    AUTO(page_free) Page page = {0};
    page_add(&page, STYLE_PLAIN, "%s", item->about ? item->about : "");
    page_draw(&page, canvas, rect_inset(area, 1, 0), 0);
}
