#include "tui/view/board_view.h"

#include "core/base/clock.h"
#include "tui/app/course.h"
#include "tui/app/cursor.h"
#include "tui/dialog/dialogs.h"
#include "tui/draw/widget.h"
#include "tui/view/gpus.h"
#include "tui/view/inspector.h"
#include "tui/view/panels.h"
#include "tui/view/report.h"

enum {
    SIDE_WIDTH = 40,
    WIDTH_FOR_SIDE = 124,
    HEIGHT_FOR_TABLE = 27,
    LINES_FOR_A_TRAY_LINE = 10,
    LEAST_GRID_HEIGHT = 5,
};

static void draw_inspector(App *app, Rect area)
{
    canvas_fill(&app->canvas, rect_cut_left(&area, 1), STYLE_MUTED, "│");
    Page page = {0};
    inspector_describe(app, &page);
    page_heading(&page, "Room in the cluster");
    report_headroom(app_proposing(app) ? &app->before : NULL, &app->scene, &page);
    page_draw(&page, &app->canvas, rect_inset(area, 1, 0), 0);
    page_free(&page);
}

static void add_teaching(const App *app, bool solved, Page *page)
{
    const Attempt *attempt = &app->course.attempt;
    if (!solved) {
        page_add(page, STYLE_PLAIN, "%s", attempt->lesson->text);
        page_add(page, STYLE_HEADING, "Task: %s", attempt->lesson->task);
        return;
    }
    Text grade = {0};
    attempt_add_grade(attempt, &grade);
    page_add(page, STYLE_GOOD, "%s %s", course_stars(attempt_grade(attempt).stars),
             text_string(&grade));
    text_free(&grade);
    page_add(page, STYLE_PLAIN, "%s", attempt->lesson->takeaway);
}

/* Takes the same lines whether it is solved or not, so that the board stays where it is. */
static void draw_lesson(App *app, Rect *area)
{
    enum { WIDEST_TEXT = 100 };
    const int width = min_int(area->width - 2, WIDEST_TEXT);
    Page page = {0};
    add_teaching(app, false, &page);
    int lines = page_height(&page, width);
    if (course_solved(app)) {
        page_free(&page);
        add_teaching(app, true, &page);
        lines = max_int(lines, page_height(&page, width));
    }
    const Rect text = rect_cut_top(area, min_int(lines, area->height - LEAST_GRID_HEIGHT - 1));
    /* Where it is cut short, the task at its end matters most. */
    page_draw(&page, &app->canvas, (Rect){text.x + 1, text.y, width, text.height},
              course_solved(app) ? 0 : lines - text.height);
    page_free(&page);
    widget_rule(&app->canvas, rect_cut_top(area, 1), "");
}

static void draw_filter(App *app, Rect row)
{
    const Listing *listing = &app->listing;
    Pen pen = pen_at(&app->canvas, row);
    pen_putf(&pen, STYLE_WARNING, " %d of %d GPUs: %s", listing->count,
             app->scene.cluster->gpu_count, listing_show_name(listing->filter.show));
    if (*listing->filter.node)
        pen_putf(&pen, STYLE_WARNING, ", node '%s'", listing->filter.node);
    if (*listing->filter.model)
        pen_putf(&pen, STYLE_WARNING, ", %s", listing->filter.model);
    pen_putf(&pen, STYLE_WARNING, ", %s ", listing_sort_name(listing->sort));
    widget_key(&pen, 'f', "Change");
}

static void draw_proposal_heading(App *app, Rect *area)
{
    Text heading = {0};
    if (app->proposal_for != NO_WORKLOAD)
        text_addf(&heading, "fewest moves to place %s; ",
                  app->scene.cluster->workloads[app->proposal_for].name);
    report_heading(&app->proposal, &heading);
    Pen pen = pen_at(&app->canvas, rect_cut_top(area, 1));
    pen_put(&pen, STYLE_SELECTED, " Proposal ");
    pen_putf(&pen, STYLE_STRONG, " %s", text_string(&heading));
    text_truncate(&heading, 0);
    const Style style = report_outcome(&app->proposal, &heading);
    Page page = {0};
    page_add(&page, style, "%s", text_string(&heading));
    const int lines = min_int(page_height(&page, area->width - 2), area->height / 4);
    page_draw(&page, &app->canvas, rect_inset(rect_cut_top(area, lines), 1, 0), 0);
    page_free(&page);
    text_free(&heading);
}

static void draw_legend(App *app, Rect row)
{
    Pen pen = pen_at(&app->canvas, row);
    pen_put(&pen, STYLE_MUTED,
            " ▇▄ use of each half  ·· empty  × waste  * changed  D drain  C cordon");
}

void board_view_draw(App *app, Rect area)
{
    const bool tall = area.height >= HEIGHT_FOR_TABLE;
    const int tray_lines = max_int(1 + app_in_lesson(app), area.height / LINES_FOR_A_TRAY_LINE - 1);
    if (!app_in_lesson(app))
        panel_headroom(app, rect_cut_bottom(&area, 1));
    panel_figures(app, rect_cut_bottom(&area, tall || app_proposing(app) ? 3 : 2));
    if (tall)
        widget_rule(&app->canvas, rect_cut_bottom(&area, 1), "");
    panel_tray(app, rect_cut_bottom(&area, panel_tray_height(app, area.width, tray_lines)));
    if (tall)
        widget_rule(&app->canvas, rect_cut_bottom(&area, 1), "");
    if (area.width >= WIDTH_FOR_SIDE)
        draw_inspector(app, rect_cut_right(&area, SIDE_WIDTH));
    if (app_in_lesson(app))
        draw_lesson(app, &area);
    if (app_proposing(app))
        draw_proposal_heading(app, &area);
    if (listing_filtered(&app->listing) || app->listing.sort != SORT_NODE)
        draw_filter(app, rect_cut_top(&area, 1));
    if (app->overview)
        draw_legend(app, rect_cut_top(&area, 1));
    gpus_draw(app, area);
}

Style board_view_status(const App *app, Text *out)
{
    if (app_mode(app) == MODE_RUNNING) {
        const PlanOptions *options = &app->job.task.options;
        text_addf(out, "Planning %s with %s… %.1f s of at most %g. Esc cancels.",
                  goal_info(options->goal)->name, method_info(options->method)->name,
                  clock_now() - app->job.began, options->time_limit);
        return STYLE_ACCENT;
    }
    if (app_mode(app) == MODE_LESSON && !course_solved(app)) {
        attempt_add_remaining(&app->course.attempt, out);
        text_add(out, "\nDrag a workload, or select it with the arrows and press Space.\n");
    }
    return inspector_summary(app, out);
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
    app->listing.sort = (app->listing.sort + 1) % SORT_COUNT;
    listing_update(&app->listing, &app->scene);
    cursor_settle(app);
    if (app->listing.count)
        cursor_to_slot(app, (Slot){app->listing.gpus[0], 0});
}

void board_view_clear(App *app)
{
    text_free(&app->search);
    app->listing.filter = (Filter){0};
    app->listing.sort = SORT_NODE;
    listing_update(&app->listing, &app->scene);
    cursor_settle(app);
}
