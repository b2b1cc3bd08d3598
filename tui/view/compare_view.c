#include "tui/view/compare_view.h"

#include <math.h>

#include "core/base/clock.h"
#include "core/base/unicode.h"
#include "tui/app/runs.h"
#include "tui/editor/proposal.h"
#include "tui/view/panels.h"
#include "tui/widget/widget.h"

enum { WIDEST_COLUMN = 30, NUMBER_WIDTH = 5 };

/* The most telling come first, for screens that cannot show them all. */
static const Metric rows[METRIC_COUNT] = {METRIC_GPUS,
                                          METRIC_PENDING,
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
                                          METRIC_NODES};

/* One metric, for every method. */
typedef struct {
    double of[METHOD_COUNT];
    double longest;
    int best;  /* a method, or -1 if none has a plan */
    bool tied; /* all that have one */
} Row;

/* The last column has the longest name, and takes what is left over. */
static Rect column_of(Rect area, Method method)
{
    rect_cut_left(&area, min_int(METRIC_LABEL_WIDTH + 2, area.width * 3 / 10 - 1));
    const int width = min_int(WIDEST_COLUMN, (area.width - 2) / METHOD_COUNT);
    rect_cut_left(&area, (int)method * width);
    return rect_cut_left(&area, width + (method == METHOD_COUNT - 1 ? 2 : -1));
}

static Row row_of(const App *app, Metric metric)
{
    const Contender *contenders = app->compare.comparison.of;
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
static void draw_row(App *app, Metric metric, Rect place)
{
    const Row row = row_of(app, metric);
    const Rect first = column_of(place, 0);
    const int digits = max_int(NUMBER_WIDTH, unicode_width(metric_text(metric, row.longest).text));
    Pen pen = pen_at(&app->canvas, (Rect){place.x, place.y, first.x - place.x, 1});
    pen_putf(&pen, row.tied ? STYLE_MUTED : STYLE_PLAIN, " %s", metric_label(metric));
    for (Method method = 0; method < METHOD_COUNT; method++) {
        if (!app->compare.comparison.of[method].planned)
            continue;
        const bool leads = metric_compare(metric, row.of[method], row.of[row.best]) == 0;
        const MetricText value = metric_text(metric, row.of[method]);
        pen = pen_at(&app->canvas, column_of(place, method));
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

/* Where they do not all fit, the ties go first, from the end. */
static void draw_rows(App *app, Rect area)
{
    const int pitch = area.height > 2 * METRIC_COUNT ? 2 : 1;
    bool dropped[METRIC_COUNT] = {0};
    for (int i = METRIC_COUNT - 1, excess = METRIC_COUNT - area.height; i > 0 && excess > 0; i--) {
        dropped[i] = row_of(app, rows[i]).tied;
        excess -= dropped[i];
    }
    for (int i = 0; i < METRIC_COUNT && area.height; i++) {
        if (!dropped[i])
            draw_row(app, rows[i], rect_row(rect_cut_top(&area, pitch), pitch - 1));
    }
}

static void draw_heading(App *app, Method method, Rect column)
{
    const Contender *contender = &app->compare.comparison.of[method];
    const Task *task = &app->worker.task;
    const bool selected = method == app->compare.selected;
    Pen pen = pen_at(&app->canvas, column);
    pen_column(&pen, selected ? STYLE_SELECTED : STYLE_STRONG, column.width, "");
    pen.x = column.x;
    if (selected && unicode_width(method_info(method)->name) < column.width)
        pen_put(&pen, STYLE_SELECTED, "▸");
    pen_put(&pen, selected ? STYLE_SELECTED : STYLE_STRONG, method_info(method)->name);
    pen = pen_at(&app->canvas, rect_row(column, 1));
    if (contender->planned) {
        pen_put(&pen, contender->plan.status == STATUS_OPTIMAL ? STYLE_GOOD : STYLE_MUTED,
                method_status_name(contender->plan.status));
        pen = pen_at(&app->canvas, rect_row(column, 2));
        pen_putf(&pen, STYLE_MUTED, "%.3f s", contender->seconds);
    } else if (app->compare.finished[method]) {
        pen_put(&pen, STYLE_WARNING, "no plan");
    } else if (task->kind == TASK_COMPARE && task->options.method == method) {
        pen_put(&pen, STYLE_ACCENT, "solving");
        pen = pen_at(&app->canvas, rect_row(column, 2));
        pen_putf(&pen, STYLE_ACCENT, "%.1f s", clock_now() - app->worker.began);
    } else {
        pen_put(&pen, STYLE_MUTED, "waiting");
    }
    canvas_add_hotspot(&app->canvas, column, HOTSPOT_ITEM, (int)method);
}

void compare_view_draw(App *app, Rect area)
{
    const GoalInfo *goal = goal_info(app->compare.goal);
    Pen pen = pen_at(&app->canvas, rect_cut_top(&area, 1));
    pen_putf(&pen, STYLE_HEADING, " %s", goal->name);
    pen_putf(&pen, STYLE_PLAIN, ": %s", goal->summary);
    panel_limits(app, &area, area.height > METRIC_COUNT + 3);
    for (Method method = 0; method < METHOD_COUNT; method++)
        draw_heading(app, method, column_of(area, method));
    rect_cut_top(&area, 3);
    draw_rows(app, area);
}

Style compare_view_status(const App *app, Text *out)
{
    const Method method = app->compare.selected;
    const Contender *contender = &app->compare.comparison.of[method];
    text_addf(out, "%s: ", method_info(method)->name);
    if (app->compare.finished[method] && !contender->planned) {
        text_addf(out, "%s.", contender->refusal);
        return STYLE_WARNING;
    }
    text_addf(out, "%s.", method_info(method)->summary);
    if (*contender->plan.reason)
        text_addf(out, " Note: %s.", contender->plan.reason);
    return STYLE_PLAIN;
}

void compare_view_move(App *app, Motion motion)
{
    compare_view_select(app, motion_apply(motion, (int)app->compare.selected, METHOD_COUNT, 1));
}

void compare_view_select(App *app, int method)
{
    app->compare.selected = (Method)method;
}

void compare_view_next_goal(App *app)
{
    runs_forget_comparison(app);
    app->compare.goal = (app->compare.goal + 1) % GOAL_COUNT;
}

void compare_view_propose(App *app)
{
    const Contender *contender = &app->compare.comparison.of[app->compare.selected];
    if (!contender->planned) {
        app_say(app, STYLE_WARNING, "%s has no plan to take.",
                method_info(app->compare.selected)->name);
        return;
    }
    Plan plan = contender->plan;
    plan.at = alloc_copy(plan.at, app->shown.cluster->workload_count, sizeof(Slot));
    plan.schedule.steps = alloc_copy(plan.schedule.steps, plan.schedule.count, sizeof(Step));
    plan.schedule.capacity = plan.schedule.count;
    proposal_show(app, &plan, NO_WORKLOAD);
}
