#include "tui/view/tradeoff_view.h"

#include <stdio.h>

#include "core/base/clock.h"
#include "tui/view/plan_summary.h"
#include "tui/widget/widget.h"

enum { AXIS_WIDTH = 8, WIDEST_BAR = 9, POINTS_TO_A_PAGE = 8, EIGHTHS = 8 };

static int freed(const Tradeoff *curve, int point)
{
    return curve->gpus_before - curve->points[point].gpus_used;
}

static int digits_of(int number)
{
    return snprintf(NULL, 0, "%d", number);
}

/* Draws the value above the bar, if the bar is wide enough. The top line is kept free for that. */
static void draw_bar(Canvas *canvas, Rect column, Style style, int value, int most)
{
    static const char *const tops[EIGHTHS] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇"};
    const int eighths = max_int(1, (int)((long long)(column.height - 1) * EIGHTHS * value / most));
    canvas_fill(canvas, rect_cut_bottom(&column, eighths / EIGHTHS), style, "█");
    canvas_fill(canvas, rect_cut_bottom(&column, eighths % EIGHTHS > 0), style,
                tops[eighths % EIGHTHS]);
    Pen pen = pen_at(canvas, rect_cut_bottom(&column, 1));
    if (digits_of(most) <= column.width)
        pen_putf(&pen, style == STYLE_GOOD ? STYLE_STRONG : STYLE_MUTED, "%d", value);
}

static void draw_axis(Canvas *canvas, Rect axis, int most)
{
    canvas_fill(canvas, rect_cut_right(&axis, 1), STYLE_MUTED, "│");
    Pen pen = pen_at(canvas, rect_cut_top(&axis, 1));
    pen_put(&pen, STYLE_MUTED, " slices");
    pen = pen_at(canvas, axis);
    pen_putf(&pen, STYLE_MUTED, "%*d", axis.width, most);
    pen = pen_at(canvas, rect_cut_bottom(&axis, 1));
    pen_putf(&pen, STYLE_MUTED, "%*d", axis.width, 0);
}

static void draw_plot(Canvas *canvas, const TradeoffView *view, Rect area)
{
    const Tradeoff *curve = &view->curve;
    const int most = max_int(1, curve->points[curve->count - 1].moved_size);
    Rect labels = rect_cut_bottom(&area, 1);
    Pen pen = pen_at(canvas, rect_cut_left(&labels, AXIS_WIDTH));
    pen_put(&pen, STYLE_MUTED, "  freed");
    draw_axis(canvas, rect_cut_left(&area, AXIS_WIDTH), most);
    const int pitch = clamp_int((area.width - 1) / curve->count, 1, WIDEST_BAR);
    pen = pen_at(canvas, labels);
    canvas_clip(canvas, (Rect){area.x, area.y, area.width, area.height + 1});
    const int chosen = view->selected;
    const int first = scroll_to_show(0, chosen, (area.width - 1) / pitch, curve->count);
    const int digits = digits_of(freed(curve, curve->count - 1));
    for (int i = first; i < curve->count; i++) {
        const Rect column = {area.x + 1 + (i - first) * pitch, area.y, max_int(1, pitch - 1),
                             area.height};
        draw_bar(canvas, column, i == chosen ? STYLE_GOOD : STYLE_ACCENT,
                 curve->points[i].moved_size, most);
        canvas_add_hotspot(canvas, (Rect){column.x, column.y, pitch, column.height + 1},
                           HOTSPOT_ITEM, i);
        const bool crowds_chosen = i < chosen && (chosen - i) * pitch <= digits;
        if (i == chosen || (column.x > pen.x && !crowds_chosen && column.x + digits <= pen.right)) {
            pen.x = min_int(column.x, pen.right - digits);
            pen_putf(&pen, i == chosen ? STYLE_SELECTED : STYLE_MUTED, "%d", freed(curve, i));
        }
    }
    canvas_clip(canvas, canvas_bounds(canvas));
}

static void draw_list(Canvas *canvas, TradeoffView *view, Rect area)
{
    const Tradeoff *curve = &view->curve;
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_put(&pen, STYLE_MUTED, "  freed   used  slices  moves  waves  est. time  status");
    view->scroll = scroll_to_show(view->scroll, view->selected, area.height, curve->count);
    widget_scrollbar(canvas, rect_cut_right(&area, 1), view->scroll, curve->count);
    for (int i = view->scroll; i < curve->count && area.height; i++) {
        const TradeoffPoint *point = &curve->points[i];
        const Rect row = rect_cut_top(&area, 1);
        Text time = {0};
        duration_add(&time, point->estimated_seconds);
        pen = pen_at(canvas, row);
        pen_putf(&pen, STYLE_PLAIN, "%s%6d %6d %7d %6d %6d %10s  %s",
                 i == view->selected ? "▸" : " ", freed(curve, i), point->gpus_used,
                 point->moved_size, point->moves, point->waves, text_string(&time),
                 method_status_name(point->status));
        text_free(&time);
        if (i == view->selected)
            canvas_restyle(canvas, row, STYLE_SELECTED);
        canvas_add_hotspot(canvas, row, HOTSPOT_ITEM, i);
    }
}

void tradeoff_view_draw(Canvas *canvas, TradeoffView *view, const PlanOptions *options, Rect area)
{
    enum { TALLEST_PLOT = 24 };
    const Tradeoff *curve = &view->curve;
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_put(&pen, STYLE_STRONG, " The fewest slices that must move, by GPUs freed");
    if (curve->sampled)
        pen_put(&pen, STYLE_WARNING, " (sampled)");
    plan_summary_limits(canvas, options, &area, true);
    if (!curve->count)
        return;
    const int list = min_int(curve->count + 2, area.height / 2);
    draw_plot(canvas, view, rect_cut_top(&area, min_int(TALLEST_PLOT, area.height - list)));
    rect_cut_top(&area, 1);
    draw_list(canvas, view, area);
}

Style tradeoff_view_status(const TradeoffView *view, Text *out)
{
    if (!view->finished) {
        text_addf(out, "Solving each point… %.1f s. Esc cancels.", clock_now() - view->began);
        return STYLE_ACCENT;
    }
    if (!view->curve.count) {
        text_addf(out, "No curve: %s.", view->refusal);
        return STYLE_WARNING;
    }
    const TradeoffPoint *point = &view->curve.points[view->selected];
    if (!point->moves) {
        text_add(out,
                 view->curve.count > 1 ? "Nothing moves." : "No plan that frees a GPU was found.");
        return STYLE_PLAIN;
    }
    text_add(out, "From ");
    text_add_count(out, view->curve.gpus_before, "GPU");
    text_addf(out, " to %d in ", point->gpus_used);
    text_add_count(out, point->moves, "move");
    text_add(out, ". Enter loads this plan.");
    return STYLE_PLAIN;
}

void tradeoff_view_move(TradeoffView *view, Motion motion)
{
    view->selected = motion_apply(motion, view->selected, view->curve.count, POINTS_TO_A_PAGE);
}
