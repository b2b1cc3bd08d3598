#include "tui/view/compare_view.h"

#include <math.h>

#include "core/base/clock.h"
#include "core/base/unicode.h"
#include "tui/view/plan_summary.h"
#include "tui/widget/widget.h"

enum { WIDEST_COLUMN = 30, NUMBER_WIDTH = 5 };

/* The most useful come first, for screens that cannot show them all. Any others follow. */
static const Metric first_rows[] = {
    METRIC_GPUS,
    METRIC_PENDING,
    METRIC_NODE_COST,
    METRIC_CROWDING,
    METRIC_ROUNDS,
    METRIC_COMPUTE_WASTAGE,
    METRIC_MEMORY_WASTAGE,
    METRIC_MOVED,
    METRIC_MOVES,
    METRIC_WAVES,
    METRIC_STRANDED,
    METRIC_DOWNTIME,
    METRIC_MIGRATED,
    METRIC_SEQUENTIAL,
    METRIC_AVAILABILITY,
    METRIC_COMPUTE_UTILIZATION,
    METRIC_MEMORY_UTILIZATION,
    METRIC_STAGING,
};

/* One metric, for every method. */
typedef struct {
    double of[METHOD_COUNT];
    double longest;
    int best;  /* a method, or -1 if none has a plan */
    bool tied; /* all methods with a plan have the same value */
} Row;

/* The last column has the longest name, and takes what is left over. */
static Rect column_of(Rect area, Method method)
{
    rect_cut_left(&area, min_int(METRIC_LABEL_WIDTH + 2, area.width * 3 / 10 - 1));
    const int width = min_int(WIDEST_COLUMN, (area.width - 2) / METHOD_COUNT);
    rect_cut_left(&area, (int)method * width);
    return rect_cut_left(&area, width + (method == METHOD_COUNT - 1 ? 2 : -1));
}

static Row row_of(const CompareView *view, Metric metric)
{
    const Contender *contenders = view->comparison.of;
    Row row = {.best = -1, .tied = true};
    for (int m = 0; m < METHOD_COUNT; m++) {
        if (!contenders[m].planned)
            continue;
        row.of[m] = metric_values(&contenders[m].plan.after, &contenders[m].plan.cost).of[metric];
        row.longest = fmax(row.longest, row.of[m]);
        const int order = row.best < 0 ? 0 : metric_compare(metric, row.of[m], row.of[row.best]);
        row.tied &= order == 0;
        if (row.best < 0 || order < 0)
            row.best = m;
    }
    return row;
}

/* A tie is drawn faintly, so that the differences stand out. */
static void draw_row(Canvas *canvas, const CompareView *view, Metric metric, Rect place)
{
    const Row row = row_of(view, metric);
    const Rect first = column_of(place, 0);
    const int digits = max_int(NUMBER_WIDTH, unicode_width(metric_text(metric, row.longest).text));
    Pen pen = pen_at(canvas, (Rect){place.x, place.y, first.x - place.x, 1});
    pen_putf(&pen, row.tied ? STYLE_MUTED : STYLE_PLAIN, " %s", metric_label(metric));
    for (Method method = 0; method < METHOD_COUNT; method++) {
        if (!view->comparison.of[method].planned)
            continue;
        const bool leads = metric_compare(metric, row.of[method], row.of[row.best]) == 0;
        const MetricText value = metric_text(metric, row.of[method]);
        pen = pen_at(canvas, column_of(place, method));
        pen_column_right(&pen, leads && !row.tied ? STYLE_GOOD : STYLE_PLAIN,
                         max_int(digits, unicode_width(value.text)), value.text);
        pen.x++;
        widget_bar(&pen,
                   row.tied ? STYLE_MUTED
                   : leads  ? STYLE_GOOD
                            : STYLE_ACCENT,
                   first.width - digits - 1, row.of[method], row.longest);
    }
}

static bool is_shown(const CompareView *view, Metric metric)
{
    bool shown = !metric_info(metric)->rare;
    for (const Contender *each = view->comparison.of; each < view->comparison.of + METHOD_COUNT;
         each++) {
        const MetricValues before = metric_values(&each->plan.before, NULL);
        const MetricValues after = metric_values(&each->plan.after, &each->plan.cost);
        shown |= each->planned && metric_is_shown(metric, &before, &after);
    }
    return shown;
}

/* Returns their number. */
static int order_rows(const CompareView *view, Metric rows[METRIC_COUNT])
{
    bool listed[METRIC_COUNT] = {0};
    int count = 0;
    for (int i = 0; i < COUNT_OF(first_rows) + METRIC_COUNT; i++) {
        const Metric metric =
            i < COUNT_OF(first_rows) ? first_rows[i] : (Metric)(i - COUNT_OF(first_rows));
        if (!listed[metric] && is_shown(view, metric))
            rows[count++] = metric;
        listed[metric] = true;
    }
    return count;
}

/* If the rows do not all fit, drops tied rows, starting with the last. */
static void draw_rows(Canvas *canvas, const CompareView *view, const Metric *rows, int count,
                      Rect area)
{
    const int pitch = area.height > 2 * count ? 2 : 1;
    bool dropped[METRIC_COUNT] = {0};
    for (int i = count - 1, excess = count - area.height; i > 0 && excess > 0; i--) {
        dropped[i] = row_of(view, rows[i]).tied;
        excess -= dropped[i];
    }
    for (int i = 0; i < count && area.height; i++) {
        if (!dropped[i])
            draw_row(canvas, view, rows[i], rect_row(rect_cut_top(&area, pitch), pitch - 1));
    }
}

static void draw_heading(Canvas *canvas, const CompareView *view, Method method, Rect column)
{
    const Contender *contender = &view->comparison.of[method];
    const bool selected = method == view->selected;
    Pen pen = pen_at(canvas, column);
    pen_column(&pen, selected ? STYLE_SELECTED : STYLE_STRONG, column.width, "");
    pen.x = column.x;
    if (selected && unicode_width(method_info(method)->name) < column.width)
        pen_put(&pen, STYLE_SELECTED, "▸");
    pen_put(&pen, selected ? STYLE_SELECTED : STYLE_STRONG, method_info(method)->name);
    pen = pen_at(canvas, rect_row(column, 1));
    if (contender->planned) {
        pen_put(&pen, contender->plan.status == STATUS_OPTIMAL ? STYLE_GOOD : STYLE_MUTED,
                method_status_name(contender->plan.status));
        pen = pen_at(canvas, rect_row(column, 2));
        pen_putf(&pen, STYLE_MUTED, "%.3f s", contender->seconds);
    } else if (view->finished[method]) {
        pen_put(&pen, STYLE_WARNING, "no plan");
    } else if (view->began > 0 && view->solving == method) {
        pen_put(&pen, STYLE_ACCENT, "solving");
        pen = pen_at(canvas, rect_row(column, 2));
        pen_putf(&pen, STYLE_ACCENT, "%.1f s", clock_now() - view->began);
    } else {
        pen_put(&pen, STYLE_MUTED, "waiting");
    }
    canvas_add_hotspot(canvas, column, HOTSPOT_ITEM, (int)method);
}

void compare_view_draw(Canvas *canvas, const CompareView *view, const PlanOptions *options,
                       Rect area)
{
    const GoalInfo *goal = goal_info(view->goal);
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_putf(&pen, STYLE_HEADING, " %s", goal->name);
    pen_putf(&pen, STYLE_PLAIN, ": %s", goal->summary);
    Metric rows[METRIC_COUNT];
    const int count = order_rows(view, rows);
    plan_summary_limits(canvas, options, &area, area.height > count + 3);
    for (Method method = 0; method < METHOD_COUNT; method++)
        draw_heading(canvas, view, method, column_of(area, method));
    rect_cut_top(&area, 3);
    draw_rows(canvas, view, rows, count, area);
}

Style compare_view_status(const CompareView *view, Text *out)
{
    const Method method = view->selected;
    const Contender *contender = &view->comparison.of[method];
    text_addf(out, "%s: ", method_info(method)->name);
    if (view->finished[method] && !contender->planned) {
        text_addf(out, "%s.", contender->refusal);
        return STYLE_WARNING;
    }
    text_addf(out, "%s.", method_info(method)->summary);
    if (*contender->plan.reason)
        text_addf(out, " Note: %s.", contender->plan.reason);
    return STYLE_PLAIN;
}

void compare_view_clear(CompareView *view)
{
    compare_free(&view->comparison);
    *view = (CompareView){.goal = view->goal, .selected = view->selected};
}
