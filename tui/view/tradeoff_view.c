#include "tui/view/tradeoff_view.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/base/clock.h"
#include "tui/view/plan_parts.h"
#include "tui/widget/widget.h"

enum { MARGIN = 8, WIDEST_BAR = 9, POINTS_TO_A_PAGE = 8, EIGHTHS = 8 };

static ShortText figure_of(TradeoffFigure figure, double number)
{
    ShortText written;
    AUTO(text_free) Text text = {0};
    tradeoff_add_figure(figure, number, &text);
    snprintf(written.text, sizeof written.text, "%s", text_string(&text));
    return written;
}

static ShortText gain_of(const Tradeoff *curve, int point)
{
    return figure_of(tradeoff_value(curve), curve->before - curve->points[point].value);
}

static ShortText spent(const Tradeoff *curve, double number)
{
    return figure_of(tradeoff_axis_info(curve->axis)->spent, number);
}

/* Draws the label above the bar, if the bar is wide enough. The top line is kept free for that. */
static void draw_bar(Canvas *canvas, Rect column, Style style, double share, const char *label)
{
    static const char *const tops[EIGHTHS] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇"};
    const int eighths = max_int(1, (int)((column.height - 1) * EIGHTHS * share));
    canvas_fill(canvas, rect_cut_bottom(&column, eighths / EIGHTHS), style, "█");
    canvas_fill(canvas, rect_cut_bottom(&column, eighths % EIGHTHS > 0), style,
                tops[eighths % EIGHTHS]);
    Pen pen = pen_at(canvas, rect_cut_bottom(&column, 1));
    if ((int)strlen(label) <= column.width)
        pen_put(&pen, style == STYLE_GOOD ? STYLE_STRONG : STYLE_MUTED, label);
}

static void draw_axis(Canvas *canvas, Rect axis, const Tradeoff *curve, double most)
{
    canvas_fill(canvas, rect_cut_right(&axis, 1), STYLE_MUTED, "│");
    Pen pen = pen_at(canvas, rect_cut_top(&axis, 1));
    pen_column_right(&pen, STYLE_MUTED, axis.width, curve->axis == AXIS_WAIT ? "wait" : "slices");
    pen = pen_at(canvas, axis);
    pen_column_right(&pen, STYLE_MUTED, axis.width, spent(curve, most).text);
    pen = pen_at(canvas, rect_cut_bottom(&axis, 1));
    pen_column_right(&pen, STYLE_MUTED, axis.width, "0");
}

static const char *gain_word(const Tradeoff *curve)
{
    return curve->axis == AXIS_WAIT ? "gained" : curve->axis == AXIS_COST ? "saved" : "freed";
}

static void draw_plot(Canvas *canvas, const TradeoffView *view, Rect area)
{
    const Tradeoff *curve = &view->curve;
    const double most = fmax(1, curve->points[curve->count - 1].spent);
    Rect labels = rect_cut_bottom(&area, 1);
    Pen pen = pen_at(canvas, rect_cut_left(&labels, MARGIN));
    pen_column_right(&pen, STYLE_MUTED, MARGIN - 1, gain_word(curve));
    draw_axis(canvas, rect_cut_left(&area, MARGIN), curve, most);
    const int pitch = clamp_int((area.width - 1) / curve->count, 1, WIDEST_BAR);
    pen = pen_at(canvas, labels);
    canvas_clip(canvas, (Rect){area.x, area.y, area.width, area.height + 1});
    const int chosen = view->selected;
    const int first = scroll_to_show(0, chosen, (area.width - 1) / pitch, curve->count);
    for (int i = first; i < curve->count; i++) {
        const Rect column = {area.x + 1 + (i - first) * pitch, area.y, max_int(1, pitch - 1),
                             area.height};
        draw_bar(canvas, column, i == chosen ? STYLE_GOOD : STYLE_ACCENT,
                 curve->points[i].spent / most, spent(curve, curve->points[i].spent).text);
        canvas_add_hotspot(canvas, (Rect){column.x, column.y, pitch, column.height + 1},
                           HOTSPOT_ITEM, i);
        const ShortText gain = gain_of(curve, i);
        const int digits = (int)strlen(gain.text);
        const bool crowds_chosen = i < chosen && (chosen - i) * pitch <= digits;
        if (i == chosen || (column.x > pen.x && !crowds_chosen && column.x + digits <= pen.right)) {
            pen.x = min_int(column.x, pen.right - digits);
            pen_put(&pen, i == chosen ? STYLE_SELECTED : STYLE_MUTED, gain.text);
        }
    }
    canvas_clip(canvas, canvas_bounds(canvas));
}

static void draw_list(Canvas *canvas, TradeoffView *view, Rect area)
{
    const Tradeoff *curve = &view->curve;
    const char *value = tradeoff_value(curve).label;
    const char *price = tradeoff_axis_info(curve->axis)->spent.label;
    const int price_width = max_int(MARGIN, (int)strlen(price));
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_putf(&pen, STYLE_MUTED, " %7s  %s  %*s  moves  waves  est. time  status", gain_word(curve),
             value, price_width, price);
    const int end = widget_scroll_rows(canvas, &area, &view->scroll, view->selected, curve->count);
    for (int i = view->scroll; i < end; i++) {
        const TradeoffPoint *point = &curve->points[i];
        const Rect row = rect_cut_top(&area, 1);
        pen = pen_at(canvas, row);
        pen_putf(&pen, STYLE_PLAIN, "%s%7s  %*s  %*s %6d %6d %10s  %s",
                 i == view->selected ? "▸" : " ", gain_of(curve, i).text, (int)strlen(value),
                 figure_of(tradeoff_value(curve), point->value).text, price_width,
                 spent(curve, point->spent).text, point->moves, point->waves,
                 duration_text(point->estimated_seconds).text, method_status_name(point->status));
        widget_end_row(canvas, row, i, i == view->selected);
    }
}

void tradeoff_view_draw(Canvas *canvas, TradeoffView *view, const PlanOptions *options, Rect area)
{
    enum { TALLEST_PLOT = 24 };
    const Tradeoff *curve = &view->curve;
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_putf(&pen, STYLE_HEADING, " %s", tradeoff_axis_info(view->axis)->name);
    pen_putf(&pen, STYLE_PLAIN, ": %s", tradeoff_axis_info(view->axis)->summary);
    if (view->axis == AXIS_WAIT)
        pen_putf(&pen, STYLE_PLAIN, ", for %s", goal_info(options->goal)->name);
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
    const Tradeoff *curve = &view->curve;
    if (!view->finished) {
        text_addf(out, "Solving each point… %.1f s. Esc cancels.", clock_now() - view->began);
        return STYLE_ACCENT;
    }
    if (!curve->count) {
        text_addf(out, "No curve: %s.", view->refusal);
        return STYLE_WARNING;
    }
    const TradeoffPoint *point = &curve->points[view->selected];
    if (!point->waves) {
        text_add(out,
                 curve->count > 1 ? "Nothing moves." : "No plan that gains anything was found.");
        return STYLE_PLAIN;
    }
    const TradeoffFigure value = tradeoff_value(curve);
    text_addf(out, "%s: from %s to %s in %s", value.label, figure_of(value, curve->before).text,
              figure_of(value, point->value).text, count_text(point->moves, "move").text);
    if (point->stranded_size)
        text_addf(out, ", with %d slices still to drain", point->stranded_size);
    text_add(out, ". Enter loads this plan.");
    return STYLE_PLAIN;
}

void tradeoff_view_move(TradeoffView *view, Motion motion)
{
    view->selected = motion_apply(motion, view->selected, view->curve.count, POINTS_TO_A_PAGE);
}
