#include "tui/view/board_view.h"

#include "core/base/clock.h"
#include "tui/app/screen.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/board/inspector.h"
#include "tui/dialog/dialogs.h"
#include "tui/start/course.h"
#include "tui/view/gpus.h"
#include "tui/view/overview.h"
#include "tui/view/panels.h"
#include "tui/widget/widget.h"

enum {
    SIDE_WIDTH = 40,
    WIDTH_FOR_SIDE = 124,
    WIDTH_FOR_SIDE_OF_PAIRS = 166,
    WIDTH_FOR_METERS = 124,
    TALLEST_TRAY = 6,
    HEIGHT_FOR_TABLE = 27,
    LINES_FOR_A_TRAY_LINE = 12,
    LEAST_GRID_HEIGHT = 5,
};

static void draw_inspector(App *app, Rect area)
{
    canvas_fill(&app->canvas, rect_cut_left(&area, 1), STYLE_MUTED, "│");
    Page page = {0};
    inspector_describe(app, &page);
    page_heading(&page, "Room in the cluster");
    describe_headroom(app_proposing(app) ? &app->before : NULL, &app->shown, &page);
    page_draw(&page, &app->canvas, rect_inset(area, 1, 0), 0);
    page_free(&page);
}

static void draw_filter(App *app, Rect row)
{
    const GpuList *list = &app->list;
    Pen pen = pen_at(&app->canvas, row);
    const Style style = app->filtered_for_proposal ? STYLE_MUTED : STYLE_WARNING;
    pen_putf(&pen, style, " %d of %d GPUs: %s", list->count, app->shown.cluster->gpu_count,
             gpu_list_show_name(list->filter.show));
    if (*list->filter.node)
        pen_putf(&pen, style, ", node '%s'", list->filter.node);
    if (*list->filter.model)
        pen_putf(&pen, style, ", %s", list->filter.model);
    if (list->sort != SORT_NODE)
        pen_putf(&pen, style, ", %s", gpu_list_sort_name(list->sort));
    pen.x++;
    widget_key(&pen, 'f', "Filter");
}

/* The lines that the GPUs would like, in one column with a gap after each. */
static int gpu_lines(const App *app)
{
    return 3 * app->shown.cluster->gpu_count + app->shown.cluster->node_count;
}

/* Takes the metrics and the headroom off the bottom of the area. */
static void draw_metrics(App *app, Rect *area, bool tall)
{
    if (!app_in_lesson(app))
        panel_headroom(app, rect_cut_bottom(area, 1));
    Rect figures = rect_cut_bottom(area, tall || app_proposing(app) ? 3 : 2);
    if (tall && figures.width >= WIDTH_FOR_METERS)
        panel_meters(app, rect_cut_right(&figures, SIDE_WIDTH));
    panel_metrics(app, figures);
    if (tall)
        widget_rule(&app->canvas, rect_cut_bottom(area, 1), "");
}

/* The tray follows the GPUs at once, so that the first drags are short. */
static void draw_lesson(App *app, Rect area)
{
    const int tray = panel_tray_height(app, area.width, 2);
    panel_lesson(app, &area, tray + LEAST_GRID_HEIGHT, tray + gpu_lines(app));
    gpus_draw(app, rect_cut_top(&area, min_int(gpu_lines(app), area.height - tray)));
    panel_tray(app, rect_cut_top(&area, tray));
}

static void draw_tray(App *app, Rect *area, bool tall)
{
    if (app_proposing(app) && !app->shown.pending_count && !tall) {
        widget_rule(&app->canvas, rect_cut_bottom(area, 1), "");
        return;
    }
    const int spare = app_proposing(app) ? 0 : min_int(area->height - gpu_lines(app), TALLEST_TRAY);
    const int most = max_int(spare, area->height / LINES_FOR_A_TRAY_LINE);
    panel_tray(app, rect_cut_bottom(area, panel_tray_height(app, area->width, most)));
    if (tall)
        widget_rule(&app->canvas, rect_cut_bottom(area, 1), "");
}

void board_view_draw(App *app, Rect area)
{
    const bool tall = area.height >= HEIGHT_FOR_TABLE;
    draw_metrics(app, &area, tall);
    if (!app_in_lesson(app))
        draw_tray(app, &area, tall);
    if (area.width >= (app_proposing(app) ? WIDTH_FOR_SIDE_OF_PAIRS : WIDTH_FOR_SIDE)) {
        draw_inspector(app, rect_cut_right(&area, SIDE_WIDTH));
        area.width += !app_in_lesson(app); /* the scrollbar runs on the inspector's border */
    }
    if (app_in_lesson(app)) {
        draw_lesson(app, area);
        return;
    }
    if (app_proposing(app))
        panel_summary(app, &app->proposal, &area);
    if (gpu_list_filtered(&app->list) || app->list.sort != SORT_NODE)
        draw_filter(app, rect_cut_top(&area, 1));
    const Rect legend = rect_cut_top(&area, app->overview ? 1 + tall : 0);
    gpus_draw(app, area);
    if (app->overview)
        overview_draw_legend(app, legend);
}

Style board_view_status(const App *app, Text *out)
{
    if (app_mode(app) == MODE_RUNNING) {
        const PlanOptions *options = &app->worker.task.options;
        text_addf(out, "Planning %s with %s… %.1f s of at most %g. Esc cancels.",
                  goal_info(options->goal)->name, method_info(options->method)->name,
                  clock_now() - app->worker.began, options->limits.time_limit);
        return STYLE_ACCENT;
    }
    if (app_mode(app) == MODE_LESSON && !course_solved(app)) {
        attempt_add_remaining(&app->course.attempt, out);
        if (app->canvas.height < SCREEN_USUAL_HEIGHT)
            return STYLE_PLAIN;
        text_add(out, "\nDrag a workload, or select it with the arrows and press Space.\n");
    }
    const Style style = inspector_summary(app, out);
    if (app_in_lesson(app) && app->drag.state == DRAG_BY_KEYS &&
        !slot_equal(drag_target(app), app->shown.at[app->drag.workload]))
        text_add(out, "\nThe arrows move it, and Space drops it.");
    return style;
}

void board_view_zoom(App *app)
{
    app->overview = !app->overview;
    app->follow = true;
}

void board_view_enter(App *app)
{
    if (app->overview && !app->cursor.in_tray)
        board_view_zoom(app);
    else
        dialog_inspect(app);
}

void board_view_next_sort(App *app)
{
    app->list.sort = (app->list.sort + 1) % SORT_COUNT;
    app_relist(app);
    if (app->list.count)
        cursor_to_slot(app, (Slot){app->list.gpus[0], 0});
}

void board_view_clear(App *app)
{
    text_free(&app->search);
    app->list.filter = (Filter){0};
    app->list.sort = SORT_NODE;
    app_relist(app);
}
