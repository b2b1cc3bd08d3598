#include "tui/app/app.h"

#include <stdlib.h>

#include "tui/app/runs.h"
#include "tui/board/cursor.h"
#include "tui/start/course.h"
#include "tui/view/start_view.h"
#include "tui/widget/dialog.h"

void app_init(App *app)
{
    *app = (App){.options = plan_options(GOAL_COMPACT), .compare.goal = GOAL_COMPACT};
    start_view_open(app);
}

void app_free(App *app)
{
    runs_forget(app);
    dialog_close(app);
    placement_info_free(&app->shown);
    placement_info_free(&app->before);
    course_free(&app->course);
    recovery_abandon(&app->recovery);
    document_close(&app->document);
    gpu_list_free(&app->list);
    grid_free(&app->grid);
    menu_free(&app->start_menu);
    text_free(&app->message);
    text_free(&app->search);
    canvas_free(&app->canvas);
}

Mode app_mode(const App *app)
{
    static const Mode of_view[] = {[VIEW_START] = MODE_START,
                                   [VIEW_COURSE] = MODE_COURSE,
                                   [VIEW_PLAN] = MODE_PLAN,
                                   [VIEW_COMPARE] = MODE_COMPARE,
                                   [VIEW_TRADEOFF] = MODE_TRADEOFF};
    if (app->view != VIEW_BOARD)
        return of_view[app->view];
    if (app_dragging(app))
        return app_in_lesson(app) ? MODE_LESSON_DRAGGING : MODE_DRAGGING;
    if (app_in_lesson(app))
        return MODE_LESSON;
    if (app->worker.task.kind == TASK_PLAN || app->worker.task.kind == TASK_ROOM)
        return MODE_RUNNING;
    return app_proposing(app) ? MODE_PROPOSAL : MODE_BOARD;
}

void app_say(App *app, Style style, const char *format, ...)
{
    Text message = {0};
    va_list arguments;
    va_start(arguments, format);
    text_addv(&message, format, arguments);
    va_end(arguments);
    text_free(&app->message);
    app->message = message;
    app->message_style = style;
}

/* Returns the cluster that the info is a change of, or NULL if there is no info. */
static const Cluster *build_scenes(App *app)
{
    const Attempt *attempt = &app->course.attempt;
    if (app_in_lesson(app)) {
        app->shown = placement_info_new(attempt->cluster, attempt->cluster->at,
                                        attempt->lesson->cluster->at);
        return attempt->lesson->cluster;
    }
    if (!app->document.count)
        return NULL;
    const Cluster *cluster = document_cluster(&app->document);
    if (app_proposing(app)) {
        app->shown = placement_info_new(cluster, app->proposal.at, cluster->at);
        app->before = placement_info_new(cluster, cluster->at, app->proposal.at);
        return cluster;
    }
    app->shown = placement_info_new(cluster, cluster->at, app->document.running->at);
    return app->document.running;
}

void app_refresh(App *app)
{
    app->drag = (Drag){0};
    placement_info_free(&app->shown);
    placement_info_free(&app->before);
    const Cluster *origin = build_scenes(app);
    if (!origin)
        return;
    app->origin_metrics = metrics_measure(origin, origin->at);
    app->cost = metrics_cost(origin, app->shown.at);
    app_relist(app);
}

void app_relist(App *app)
{
    gpu_list_update(&app->list, &app->shown);
    cursor_settle(app);
}

void app_changed(App *app)
{
    runs_forget(app);
    app_refresh(app);
}

void app_begin(App *app)
{
    app->view = VIEW_BOARD;
    app->overview = false;
    app->list.filter = (Filter){0};
    app->list.sort = SORT_NODE;
    app->cursor = (Cursor){0};
    app->scroll = app->tray_scroll = 0;
    app_changed(app);
}

void app_open(App *app, Cluster *cluster, const char *title)
{
    document_open(&app->document, cluster, title);
    app_begin(app);
    if (cluster->description)
        app_say(app, STYLE_ACCENT, "%s", cluster->description);
}

void app_commit(App *app, Cluster *cluster, const Cluster *running, const char *format, ...)
{
    Text label = {0};
    va_list arguments;
    va_start(arguments, format);
    text_addv(&label, format, arguments);
    va_end(arguments);
    document_commit(&app->document, cluster, running, text_string(&label));
    text_free(&label);
    app_changed(app);
}
