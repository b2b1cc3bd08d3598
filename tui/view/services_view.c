#include "tui/view/services_view.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
#include "core/write/report/service_figures.h"
#include "tui/input/match.h"
#include "tui/widget/widget.h"

enum {
    COLUMNS = SERVICE_FIGURES - 1, /* the last figure, crowding, is given in words */
    LEAST_NAME = 8,
    WIDEST_NAME = 48,
    TROUBLE_WIDTH = 12,
    WIDTH_FOR_KEYS = 150, /* from here up, limits are given as in a scenario file */
    ROWS_TO_A_PAGE = 12
};

/* The worst first. */
typedef enum {
    TROUBLE_DOWN,
    TROUBLE_CROWDED,
    TROUBLE_PENDING,
    TROUBLE_TOGETHER,
    TROUBLE_NONE
} Trouble;

static Trouble trouble_of(const Spread *spread)
{
    return spread->pending && !spread->running         ? TROUBLE_DOWN
           : spread->crowding                          ? TROUBLE_CROWDED
           : spread->pending                           ? TROUBLE_PENDING
           : spread_single_level(spread) < LEVEL_COUNT ? TROUBLE_TOGETHER
                                                       : TROUBLE_NONE;
}

static Style add_trouble(const Spread *spread, Text *out)
{
    const Trouble trouble = trouble_of(spread);
    if (trouble == TROUBLE_DOWN)
        text_add(out, "none runs");
    else if (trouble == TROUBLE_CROWDED)
        text_addf(out, "%d crowded", spread->crowding);
    else if (trouble == TROUBLE_PENDING)
        text_addf(out, "%d pending", spread->pending);
    else if (trouble == TROUBLE_TOGETHER)
        text_addf(out, "on one %s", level_noun(spread_single_level(spread)));
    return trouble <= TROUBLE_CROWDED ? STYLE_BAD
           : trouble < TROUBLE_NONE   ? STYLE_WARNING
                                      : STYLE_PLAIN;
}

static void list_rows(ServicesView *view)
{
    const Cluster *cluster = view->cluster;
    AUTO(text_free) Text words = {0};
    short_add_words(view->query, &words);
    view->count = 0;
    for (Trouble trouble = 0; trouble <= TROUBLE_NONE; trouble++) {
        for (int s = 0; s < cluster->service_count; s++) {
            if (trouble_of(&view->after[s]) == trouble &&
                match_words(cluster->services[s].name, text_string(&words)))
                view->rows[view->count++] = s;
        }
    }
    view->selected = clamp_int(view->selected, 0, view->count - 1);
}

static void fill(ServicesView *view, const PlacementInfo *info)
{
    const int count = info->cluster->service_count;
    view->cluster = info->cluster;
    view->after = spread_measure(info->cluster, info->at);
    view->before = info->changed_count ? spread_measure(info->cluster, info->other)
                                       : alloc_copy(view->after, count, sizeof(Spread));
    view->rows = alloc_array(count, sizeof *view->rows);
    list_rows(view);
}

/* "1/node surge 2". */
static void add_limits_briefly(const Service *service, Text *out)
{
    for (Level level = 0; level < LEVEL_COUNT; level++) {
        if (service->max_per[level] != NO_LIMIT)
            text_addf(out, "%d/%s ", service->max_per[level], level_noun(level));
    }
    if (service->max_surge != NO_LIMIT)
        text_addf(out, "surge %d ", service->max_surge);
    if (service->max_unavailable != NO_LIMIT)
        text_addf(out, "down %d ", service->max_unavailable);
    text_add(out, service->only_on == NO_LIST ? "" : "only_on ");
    text_truncate(out, out->length - (out->length > 0));
}

typedef struct {
    int name;
    int figures[COLUMNS];
} Widths;

/* For the rows from view->scroll to `end` - 1. */
static Widths measure(const ServicesView *view, int end, int width)
{
    Widths widths = {LEAST_NAME, {0}};
    AUTO(text_free) Text text = {0};
    for (int row = view->scroll; row < end; row++) {
        const int s = view->rows[row];
        widths.name =
            max_int(widths.name, unicode_width(short_service(view->cluster, s, ANY_WIDTH)));
        for (int i = 0; i < COLUMNS; i++) {
            service_figure_add(&view->before[s], &view->after[s], i, "→", text_clear(&text));
            widths.figures[i] =
                max_int(widths.figures[i],
                        1 + max_int(unicode_width(text.bytes),
                                    unicode_width(service_figure(view->after, i).label)));
        }
    }
    widths.name = min_int(widths.name, min_int(WIDEST_NAME, width / 4));
    return widths;
}

static void draw_row(Canvas *canvas, const ServicesView *view, int index, const Widths *widths,
                     Rect row)
{
    const int s = view->rows[index];
    AUTO(text_free) Text text = {0};
    Pen pen = pen_at(canvas, row);
    pen_put(&pen, STYLE_PLAIN, index == view->selected ? "▸" : " ");
    pen_column(&pen, STYLE_STRONG, widths->name, short_service(view->cluster, s, widths->name));
    for (int i = 0; i < COLUMNS; i++) {
        service_figure_add(&view->before[s], &view->after[s], i, "→", &text);
        pen_column_right(&pen, strcmp(text.bytes, "0") == 0 ? STYLE_MUTED : STYLE_PLAIN,
                         widths->figures[i], text.bytes);
        text_clear(&text);
    }
    pen.x += 2;
    const Style style = add_trouble(&view->after[s], &text);
    pen_column(&pen, style, TROUBLE_WIDTH, text_string(&text));
    pen.x++;
    text_clear(&text);
    if (row.width >= WIDTH_FOR_KEYS)
        phrase_service(view->cluster, &view->cluster->services[s], &text);
    else
        add_limits_briefly(&view->cluster->services[s], &text);
    short_names_in(view->cluster, &text);
    pen_put(&pen, STYLE_PLAIN, text_string(&text));
    widget_end_row(canvas, row, index, index == view->selected);
}

void services_view_draw(Canvas *canvas, ServicesView *view, const PlacementInfo *info, Rect area)
{
    if (!view->cluster)
        fill(view, info);
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_put(&pen, STYLE_HEADING, " Services");
    if (*view->query)
        pen_putf(&pen, STYLE_WARNING, ": %d of %d have '%s'", view->count,
                 view->cluster->service_count, view->query);
    else if (view->count)
        pen_putf(&pen, STYLE_PLAIN, ": %d, those in trouble first", view->count);
    else
        pen_put(&pen, STYLE_PLAIN, ": there are none. On the board, V makes one of a workload.");
    if (!view->count)
        return;
    if (info->changed_count)
        pen_put(&pen, STYLE_MUTED, "; before → after the steps");
    pen = pen_at(canvas, rect_cut_top(&area, 1));
    const int end = widget_scroll_rows(canvas, &area, &view->scroll, view->selected, view->count);
    const Widths widths = measure(view, end, area.width);
    pen_column(&pen, STYLE_MUTED, 1 + widths.name, " Service");
    for (int i = 0; i < COLUMNS; i++)
        pen_column_right(&pen, STYLE_MUTED, widths.figures[i],
                         service_figure(view->after, i).label);
    pen_putf(&pen, STYLE_MUTED, "  %-*s Limits", TROUBLE_WIDTH, "Trouble");
    for (int row = view->scroll; row < end; row++)
        draw_row(canvas, view, row, &widths, rect_row(area, row - view->scroll));
}

Style services_view_status(const ServicesView *view, Text *out)
{
    const int s = services_view_selected(view);
    if (s == NO_SERVICE)
        return STYLE_PLAIN;
    const Spread *spread = &view->after[s];
    text_addf(out, "%s has ", view->cluster->services[s].name);
    for (Level level = 0; level < LEVEL_COUNT && spread->most[level]; level++)
        text_addf(out, "%s%d in one %s", level ? ", " : "up to ", spread->most[level],
                  level_noun(level));
    if (spread->crowding)
        text_addf(out, ", which is %d over its limits", spread->crowding);
    text_add(out, spread->running ? ". Limits: " : "no running replica. Limits: ");
    const size_t length = out->length;
    phrase_service(view->cluster, &view->cluster->services[s], out);
    text_add(out, out->length > length ? "." : "none.");
    return STYLE_PLAIN;
}

void services_view_move(ServicesView *view, Motion motion)
{
    view->selected = motion_apply(motion, view->selected, view->count, ROWS_TO_A_PAGE);
}

void services_view_narrow(ServicesView *view, const char *query)
{
    snprintf(view->query, sizeof view->query, "%s", query);
    view->selected = 0;
    if (view->cluster)
        list_rows(view);
}

int services_view_selected(const ServicesView *view)
{
    return view->count ? view->rows[view->selected] : NO_SERVICE;
}

void services_view_clear(ServicesView *view)
{
    free(view->before);
    free(view->after);
    free(view->rows);
    *view = (ServicesView){0};
}
