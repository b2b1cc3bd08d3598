#include "tui/view/compare_view.h"

#include "core/base/clock.h"
#include "tui/view/figure_table.h"
#include "tui/view/plan_parts.h"

static FigureColumn column_of(const CompareView *view, Method method)
{
    const Contender *contender = &view->comparison.of[method];
    FigureColumn column = {.name = method_info(method)->name};
    if (contender->planned) {
        figure_column_fill(&column, &contender->plan);
        figure_column_note(&column, 1, STYLE_MUTED, "%.3f s", contender->seconds);
    } else if (view->finished[method]) {
        figure_column_note(&column, 0, STYLE_WARNING, "no plan");
    } else if (view->began > 0 && view->solving == method) {
        figure_column_note(&column, 0, STYLE_ACCENT, "solving");
        figure_column_note(&column, 1, STYLE_ACCENT, "%.1f s", clock_now() - view->began);
    } else {
        figure_column_note(&column, 0, STYLE_MUTED, "waiting");
    }
    return column;
}

void compare_view_draw(Canvas *canvas, const CompareView *view, const PlanOptions *options,
                       Rect area)
{
    enum { HEIGHT_FOR_A_GAP = 26 };
    const GoalInfo *goal = goal_info(view->goal);
    Pen pen = pen_at(canvas, rect_cut_top(&area, 1));
    pen_putf(&pen, STYLE_HEADING, " %s", goal->name);
    pen_putf(&pen, STYLE_PLAIN, ": %s", goal->summary);
    plan_summary_limits(canvas, options, &area, area.height >= HEIGHT_FOR_A_GAP);
    FigureColumn columns[METHOD_COUNT];
    for (Method method = 0; method < METHOD_COUNT; method++)
        columns[method] = column_of(view, method);
    figure_table_draw(canvas, columns, METHOD_COUNT, (int)view->selected, 1, area);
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
