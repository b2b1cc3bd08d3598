#include "tui/app/views.h"

#include "core/base/clock.h"
#include "tui/app/runs.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"
#include "tui/editor/proposal.h"
#include "tui/start/embedded.h"
#include "tui/start/start_menu.h"
#include "tui/view/board_view.h"
#include "tui/view/start_view.h"

void views_draw(App *app, Rect area)
{
    Canvas *canvas = &app->canvas;
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    const PlanOptions options = runs_options_of_view(app);
    if (app->view == VIEW_BOARD)
        board_view_draw(canvas, &app->board, area, shown, app_mode(app) == MODE_BOARD);
    else if (app->view == VIEW_PLAN)
        plan_view_draw(canvas, &app->plan, shown, area);
    else if (app->view == VIEW_COMPARE)
        compare_view_draw(canvas, &app->compare, &options, area);
    else if (app->view == VIEW_SURVIVE)
        survive_view_draw(canvas, &app->survive, document_cluster(&app->editor.document), &options,
                          area);
    else if (app->view == VIEW_TRADEOFF)
        tradeoff_view_draw(canvas, &app->tradeoff, &options, area);
    else
        start_view_draw(canvas, &app->start_menu, app->view == VIEW_COURSE, area);
}

Style views_status(const App *app, Text *out)
{
    if (app_mode(app) == MODE_RUNNING) {
        const PlanOptions *options = &app->worker.task.options;
        text_addf(out, "Planning %s with %s… %.1f s of at most %g. Esc cancels.",
                  goal_info(options->goal)->name, method_info(options->method)->name,
                  clock_now() - app->worker.began, options->limits.time_limit);
        return STYLE_ACCENT;
    }
    if (app->view == VIEW_BOARD)
        return board_view_status(&app->board, app->canvas.height >= SCREEN_USUAL_HEIGHT, out);
    if (app->view == VIEW_PLAN)
        return plan_view_status(&app->plan, proposal_shown_plan(&app->editor), out);
    if (app->view == VIEW_COMPARE)
        return compare_view_status(&app->compare, out);
    if (app->view == VIEW_SURVIVE)
        return survive_view_status(&app->survive, document_cluster(&app->editor.document), out);
    return app->view == VIEW_TRADEOFF ? tradeoff_view_status(&app->tradeoff, out) : STYLE_PLAIN;
}

void views_move(App *app, int motion)
{
    if (app->view == VIEW_BOARD)
        cursor_move(&app->board, motion);
    else if (app->view == VIEW_PLAN)
        plan_view_move(&app->plan, proposal_shown_plan(&app->editor).plan, motion);
    else if (app->view == VIEW_COMPARE)
        app->compare.selected = motion_apply(motion, (int)app->compare.selected, METHOD_COUNT, 1);
    else if (app->view == VIEW_TRADEOFF)
        tradeoff_view_move(&app->tradeoff, motion);
    else if (app->view == VIEW_SURVIVE)
        survive_view_move(&app->survive, motion);
    else
        menu_move(&app->start_menu, motion);
}

void views_click(App *app, int item)
{
    if (app->view == VIEW_PLAN) {
        plan_view_select(&app->plan, proposal_shown_plan(&app->editor).plan, item);
    } else if (app->view == VIEW_COMPARE) {
        app->compare.selected = (Method)item;
    } else if (app->view == VIEW_TRADEOFF) {
        app->tradeoff.selected = item;
    } else if (app->view == VIEW_SURVIVE) {
        app->survive.selected = item;
    } else {
        app->start_menu.selected = item;
        views_open_entry(app);
    }
}

void views_show(App *app, int view)
{
    app->view = (View)view;
    if (view == VIEW_START) {
        start_menu_fill(&app->start_menu);
    } else if (view == VIEW_COURSE) {
        course_list(&app->course, &app->start_menu);
        editor_changed(&app->editor, CHANGED_CLUSTER);
    } else {
        app->tradeoff.finished = app->tradeoff.curve.count;
        app->survive.finished = app->survive.survival;
    }
}

void views_back(App *app)
{
    if (app->worker.task.kind >= TASK_COMPARE)
        runs_cancel(app);
    else if (app->view == VIEW_COURSE)
        views_show(app, VIEW_START);
    else if (app->editor.document.count)
        app->view = VIEW_BOARD;
}

static void open_cluster(App *app)
{
    const int entry = menu_selected(&app->start_menu)->value;
    if (entry == ENTRY_OPEN) {
        app_show_dialog(app, dialog_open_file(&app->editor), NULL);
    } else if (entry == ENTRY_EMPTY) {
        app_show_dialog(app, dialog_new_cluster(&app->editor), NULL);
    } else if (entry == ENTRY_GENERATE) {
        app_show_dialog(app, dialog_generate(&app->editor), NULL);
    } else {
        Error error;
        Cluster *cluster = start_menu_example(entry, &error);
        if (cluster)
            editor_open(&app->editor, cluster, embedded_examples[entry].name);
        else
            message_set(&app->message, STYLE_BAD, "%s", error.message);
    }
}

void views_open_entry(App *app)
{
    const int entry = menu_selected(&app->start_menu)->value;
    if (app->view == VIEW_COURSE)
        app->view = course_play(&app->course, entry, 1) ? VIEW_BOARD : VIEW_COURSE;
    else if (entry == ENTRY_LEARN)
        views_show(app, VIEW_COURSE);
    else
        app_after_saving(app, open_cluster);
}

/* After a refusal a drag by keys goes on, so that the user can try the next slot. */
void views_drop(App *app)
{
    if (!drag_has_moved(&app->board))
        drag_cancel(&app->board);
    else if (app->board.attempt)
        course_drop(&app->course);
    else
        edits_drop(&app->editor);
    if (app->board.drag.state == DRAG_BY_MOUSE)
        drag_cancel(&app->board);
}
