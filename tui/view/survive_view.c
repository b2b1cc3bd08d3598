#include "tui/view/survive_view.h"

#include <stdlib.h>

#include "core/model/short_names.h"
#include "tui/view/plan_parts.h"
#include "tui/widget/widget.h"

enum {
    NUMBER_WIDTH = 10,
    VERDICT_WIDTH = 27,
    WIDEST_NAME = 48,
    MOST_SERVICES = 12,
    ROWS_TO_A_PAGE = 12
};

static Style style_of(const Failure *failure)
{
    if (failure->recovery == RECOVERY_SHORT)
        return STYLE_BAD;
    return failure->services_down || failure->recovery == RECOVERY_AFTER_MOVES ? STYLE_WARNING
                                                                               : STYLE_GOOD;
}

static void add_services(const SurviveView *view, const Cluster *cluster, const Failure *failure,
                         Text *out)
{
    const int *services = survive_services_down(view->survival, failure);
    for (int i = 0; i < min_int(failure->services_down, MOST_SERVICES); i++)
        text_addf(out, "%s%s", i ? ", " : "", short_service(cluster, services[i], ANY_WIDTH));
    if (failure->services_down > MOST_SERVICES)
        text_addf(out, " and %d more", failure->services_down - MOST_SERVICES);
}

static int name_width(Rect row)
{
    return min_int(WIDEST_NAME, row.width / 5);
}

static void draw_row(Canvas *canvas, const SurviveView *view, const Cluster *cluster, int index,
                     Rect row)
{
    const Failure *failure = &view->survival->failures[index];
    AUTO(text_free) Text text = {0};
    Pen pen = pen_at(canvas, (Rect){row.x, row.y, 2 + name_width(row), 1});
    pen_put(&pen, STYLE_PLAIN, index == view->selected ? "▸ " : "  ");
    short_add_area(cluster, failure->area, pen_room(&pen), &text);
    pen_put(&pen, STYLE_STRONG, text_string(&text));
    pen = (Pen){canvas, pen.right, row.y, rect_right(row)};
    pen_putf(&pen, STYLE_PLAIN, "%*d  ", NUMBER_WIDTH + 2, failure->lost_size);
    survive_add_verdict(failure, text_clear(&text));
    pen_column(&pen, style_of(failure), max_int(VERDICT_WIDTH, row.width / 3), text_string(&text));
    add_services(view, cluster, failure, text_clear(&text));
    pen_putf(&pen, STYLE_BAD, " %s", text_string(&text));
    widget_end_row(canvas, row, index, index == view->selected);
}

static void draw_list(Canvas *canvas, SurviveView *view, const Cluster *cluster, Rect area)
{
    Rect heading = rect_cut_top(&area, 1);
    heading.width--;
    canvas_putf(canvas, heading, STYLE_MUTED, "  %-*s%*s  %-*s services down", name_width(heading),
                level_noun(view->level), NUMBER_WIDTH + 2, "slices lost",
                max_int(VERDICT_WIDTH, heading.width / 3), "recovery");
    const int end =
        widget_scroll_rows(canvas, &area, &view->scroll, view->selected, view->survival->count);
    for (int i = view->scroll; i < end; i++)
        draw_row(canvas, view, cluster, i, rect_cut_top(&area, 1));
}

void survive_view_draw(Canvas *canvas, SurviveView *view, const Cluster *cluster,
                       const PlanOptions *options, Rect area)
{
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_putf(&pen, STYLE_STRONG, " If one %s fails, worst first", level_noun(view->level));
    if (view->survival && view->survival->short_count)
        pen_putf(&pen, STYLE_BAD, ": not all fits again after %d of %d",
                 view->survival->short_count, view->survival->count);
    else if (view->survival)
        pen_put(&pen, STYLE_GOOD, ": all that is lost fits again");
    plan_summary_limits(canvas, options, &area, true);
    if (view->survival) {
        draw_list(canvas, view, cluster, area);
    } else if (!view->finished) {
        const Rect bar = rect_inset(rect_cut_top(&area, 1), 1, 0);
        canvas_fill(canvas, bar, STYLE_MUTED, "·");
        pen = pen_at(canvas, bar);
        widget_bar(&pen, STYLE_ACCENT, bar.width, view->done, max_int(1, view->total));
    }
}

Style survive_view_status(const SurviveView *view, const Cluster *cluster, Text *out)
{
    const Failure *failure = survive_view_selected(view);
    if (!view->finished) {
        text_addf(out, "Trying each failure… %d of %d. Esc cancels.", view->done, view->total);
        return STYLE_ACCENT;
    }
    if (!failure) {
        text_addf(out, "No answer: %s.", view->refusal);
        return STYLE_WARNING;
    }
    area_add_name(cluster, failure->area, out);
    text_addf(out, " loses %s", count_text(failure->lost_count, "workload").text);
    if (failure->lost_count) {
        text_add(out, ": ");
        survive_add_verdict(failure, out);
    }
    text_add(out, failure->services_down ? ". No replica is left of " : "");
    add_services(view, cluster, failure, out);
    text_add_char(out, '.');
    return STYLE_PLAIN;
}

void survive_view_move(SurviveView *view, Motion motion)
{
    view->selected = motion_apply(motion, view->selected,
                                  view->survival ? view->survival->count : 0, ROWS_TO_A_PAGE);
}

const Failure *survive_view_selected(const SurviveView *view)
{
    return view->survival && view->survival->count ? &view->survival->failures[view->selected]
                                                   : NULL;
}

void survive_view_clear(SurviveView *view)
{
    free(view->survival);
    *view = (SurviveView){.level = view->level};
}
