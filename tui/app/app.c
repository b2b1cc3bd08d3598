#include "tui/app/app.h"

#include "tui/board/display.h"
#include "tui/dialog/dialogs.h"
#include "tui/start/start_menu.h"

void app_init(App *app)
{
    *app = (App){.editor = {.board = &app->board,
                            .message = &app->message,
                            .options = plan_options(GOAL_COMPACT)},
                 .course.board = &app->board,
                 .board = {.message = &app->message, .limits = &app->editor.options.limits},
                 .survive.level = LEVEL_NODE,
                 .compare.goal = GOAL_COMPACT};
    start_menu_fill(&app->start_menu);
}

void app_free(App *app)
{
    worker_cancel(&app->worker);
    compare_view_clear(&app->compare);
    survive_view_clear(&app->survive);
    services_view_clear(&app->services);
    dialog_free(app->dialog);
    display_free(&app->board);
    course_free(&app->course);
    editor_free(&app->editor);
    menu_free(&app->start_menu);
    text_free(&app->message.text);
    canvas_free(&app->canvas);
}

Mode app_mode(const App *app)
{
    static const Mode of_view[] = {
        [VIEW_START] = MODE_START,       [VIEW_COURSE] = MODE_COURSE,
        [VIEW_PLAN] = MODE_PLAN,         [VIEW_COMPARE] = MODE_COMPARE,
        [VIEW_TRADEOFF] = MODE_TRADEOFF, [VIEW_SURVIVE] = MODE_SURVIVE,
        [VIEW_PLANS] = MODE_PLANS,       [VIEW_SERVICES] = MODE_SERVICES};
    if (app->view != VIEW_BOARD)
        return of_view[app->view];
    if (board_dragging(&app->board))
        return app->board.attempt ? MODE_LESSON_DRAGGING : MODE_DRAGGING;
    if (app->board.attempt)
        return MODE_LESSON;
    if (task_proposes(app->worker.task.kind))
        return MODE_RUNNING;
    if (app->board.later.at)
        return MODE_LATER;
    return board_proposing(&app->board) ? MODE_PROPOSAL : MODE_BOARD;
}

void app_request(App *app, int request)
{
    app->request = (Request)request;
}

void app_catch_up(App *app)
{
    const EditorChange change = app->editor.change;
    app->editor.change = CHANGED_NOTHING;
    if (change >= CHANGED_PROPOSAL) {
        app->plan = (PlanView){0};
        services_view_clear(&app->services);
    }
    if (change >= CHANGED_CLUSTER) {
        worker_cancel(&app->worker);
        compare_view_clear(&app->compare);
        app->tradeoff = (TradeoffView){.axis = app->tradeoff.axis};
        survive_view_clear(&app->survive);
    }
    if (app->board.attempt)
        app->view = VIEW_BOARD;
    if (change >= CHANGED_DOCUMENT) {
        app->view = change == CHANGED_DUMP ? VIEW_PLANS : VIEW_BOARD;
        app->alternative = 1;
    }
}

void app_show_dialog(App *app, Dialog *dialog, AfterDialog *after)
{
    if (!dialog)
        return;
    dialog_free(app->dialog);
    app->dialog = dialog;
    app->after_dialog = after;
    if (dialog->kind == DIALOG_FORM)
        dialog_update(dialog);
}

void app_after_saving(App *app, AfterDialog *after)
{
    if (app->editor.document.modified)
        app_show_dialog(app, dialog_unsaved_changes(&app->editor), after);
    else
        after(app);
}
