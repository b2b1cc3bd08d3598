#include "tui/app/events.h"

#include <math.h>

#include "core/base/clock.h"
#include "tui/app/actions.h"
#include "tui/app/help.h"
#include "tui/app/runs.h"
#include "tui/app/screen.h"
#include "tui/app/views.h"
#include "tui/board/drag.h"
#include "tui/board/pointer.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"

static const double PROGRESS_SECONDS = 0.1;
static const double BUSY_SECONDS = 0.01;

/* The last part of handling any event. */
static void update_and_draw(App *app)
{
    if (app->request == REQUEST_HELP || app->request == REQUEST_PALETTE) {
        app_show_dialog(app, app->request == REQUEST_HELP ? help_page(app) : help_palette(app),
                        NULL);
        app->request = REQUEST_NONE;
    }
    app_show_dialog(app, dialog_tutor(&app->editor, &app->course), NULL);
    /* The release of the button would go to the dialog or the shell, and never end the drag. */
    if (app->board.drag.state == DRAG_BY_MOUSE && (app->dialog || app->request == REQUEST_SUSPEND))
        app->board.drag = (Drag){.state = DRAG_BY_KEYS,
                                 .workload = app->board.drag.workload,
                                 .board = app->board.drag.board};
    app_catch_up(app);
    runs_schedule(app);
    screen_draw(app);
}

void events_resize(App *app, int width, int height)
{
    canvas_reset(&app->canvas, width, height);
    update_and_draw(app);
}

static void explain_unavailable_key(App *app, int key)
{
    const Mode mode = app_mode(app);
    if (!action_find(key, MODE_BOARD))
        return;
    if (mode == MODE_PROPOSAL)
        message_set(&app->message, STYLE_WARNING,
                    "First accept the proposal with Enter, or discard it with Esc.");
    else if (mode == MODE_LATER)
        message_set(&app->message, STYLE_WARNING,
                    "This is a later time. Esc goes back to the present.");
    else if (mode == MODE_DRAGGING)
        message_set(&app->message, STYLE_WARNING,
                    "First drop it with Space, or put it back with Esc.");
    else if (app->view > VIEW_BOARD && key != PRESS_TAB)
        message_set(&app->message, STYLE_WARNING, "That key works on the board. 1 goes there.");
}

/* app->dialog is NULL during the call, because the palette's action may show another dialog.
 * Without an event, a busy dialog looks at its work. */
static void pass_to_dialog(App *app, const Event *event, Hotspot hotspot)
{
    Dialog *dialog = app->dialog;
    AfterDialog *after = app->after_dialog;
    app->dialog = NULL;
    if (!event)
        dialog->poll(dialog);
    else if (event->kind == EVENT_KEY)
        dialog_key(dialog, event->key, action_motion(event->key));
    else
        dialog_mouse(dialog, event->mouse.action, hotspot);
    if (dialog->state == DIALOG_OPEN) {
        app->dialog = dialog;
        return;
    }
    if (dialog->next)
        app_show_dialog(app, dialog->next, after);
    else if (dialog->state == DIALOG_ACCEPTED && after)
        after(app);
    dialog_free(dialog);
}

bool events_busy(const App *app)
{
    return app->dialog && app->dialog->kind == DIALOG_BUSY;
}

/* While the screen is too small to show anything, keys that could lose work are ignored. */
static void handle_key(App *app, int key)
{
    const Action *action = action_find(key, app_mode(app));
    const bool for_terminal = key == CONTROL('Z') || key == CONTROL('L');
    const bool harmless = key == PRESS_ESCAPE ||
                          ((key == 'q' || key == CONTROL('C')) && !app->editor.document.modified);
    if (screen_too_small(app) && !for_terminal && !harmless)
        return;
    if (events_busy(app) && !for_terminal) {
        const bool cancels = key == PRESS_ESCAPE || key == CONTROL('C');
        if (cancels)
            app->typed_ahead_count = 0;
        else if (app->typed_ahead_count < MOST_TYPED_AHEAD)
            app->typed_ahead[app->typed_ahead_count++] = key;
    }
    if (app->dialog && !for_terminal) {
        pass_to_dialog(app, &(Event){.kind = EVENT_KEY, .key = key}, (Hotspot){0});
        return;
    }
    if (app->board.drag.state == DRAG_PRESSED)
        app->board.drag.state = DRAG_NONE;
    if (!for_terminal)
        text_free(&app->message.text);
    if (action)
        action_run(action, app);
    else
        explain_unavailable_key(app, key);
}

static void follow_pointer(App *app, PointerAction action)
{
    if (action == POINTER_DROP)
        views_drop(app);
    if (action == POINTER_SCROLLED) {
        screen_draw(app);
        pointer_retarget(&app->board, &app->canvas);
    }
}

static void handle_mouse(App *app, const Event *event)
{
    const MouseReport mouse = event->mouse;
    const Hotspot hotspot = canvas_hotspot_at(&app->canvas, mouse.x, mouse.y);
    const bool pressed = mouse.action == MOUSE_PRESS;
    if (pressed && hotspot.kind == HOTSPOT_KEY) {
        handle_key(app, hotspot.value);
        return;
    }
    if (app->dialog) {
        pass_to_dialog(app, event, hotspot);
        return;
    }
    if (pressed)
        text_free(&app->message.text);
    if (app->view == VIEW_BOARD)
        follow_pointer(app, pointer_handle(&app->board, &app->canvas, mouse,
                                           app_mode(app) & (MODE_BOARD | MODE_LESSON)));
    else if (pressed && hotspot.kind == HOTSPOT_ITEM)
        view_types[app->view].click(app, hotspot.value);
    else if (mouse.action == MOUSE_WHEEL_UP || mouse.action == MOUSE_WHEEL_DOWN)
        views_move(app, mouse.action == MOUSE_WHEEL_UP ? MOTION_UP : MOTION_DOWN);
}

void events_handle(App *app, const Event *event)
{
    if (event->kind == EVENT_KEY)
        handle_key(app, event->key);
    else if (event->kind == EVENT_MOUSE && !screen_too_small(app))
        handle_mouse(app, event);
    else if (event->mouse.action == MOUSE_RELEASE && app->board.drag.state == DRAG_BY_MOUSE)
        drag_cancel(&app->board);
    update_and_draw(app);
}

static bool is_due(double moment)
{
    return moment > 0 && clock_passed(moment);
}

static void follow_busy_dialog(App *app)
{
    pass_to_dialog(app, NULL, (Hotspot){0});
    if (events_busy(app))
        return;
    const int count = app->typed_ahead_count;
    AUTO_FREE int *keys = alloc_copy(app->typed_ahead, count, sizeof *keys);
    app->typed_ahead_count = 0;
    for (int i = 0; i < count && app->request != REQUEST_QUIT; i++) {
        update_and_draw(app);
        handle_key(app, keys[i]);
    }
}

void events_tick(App *app)
{
    if (events_busy(app))
        follow_busy_dialog(app);
    app_catch_up(app);
    runs_collect(app);
    app_catch_up(app);
    if (is_due(app->plan.advance_at))
        plan_view_advance(&app->plan,
                          app->view == VIEW_PLAN ? proposal_shown_plan(&app->editor).plan : NULL);
    if (is_due(app->board.drag.scroll_at))
        follow_pointer(app, pointer_scroll_edge(&app->board));
    update_and_draw(app);
}

double events_next_tick(const App *app)
{
    const double moments[] = {app->plan.advance_at, app->board.drag.scroll_at,
                              events_busy(app) ? clock_now() + BUSY_SECONDS : 0,
                              app->worker.task.kind == TASK_NONE ? 0
                                                                 : clock_now() + PROGRESS_SECONDS};
    double next = 0;
    for (int i = 0; i < COUNT_OF(moments); i++) {
        if (moments[i] > 0)
            next = next > 0 ? fmin(next, moments[i]) : moments[i];
    }
    return next;
}
