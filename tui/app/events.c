#include "tui/app/events.h"

#include <math.h>

#include "core/base/clock.h"
#include "tui/app/actions.h"
#include "tui/app/runs.h"
#include "tui/app/screen.h"
#include "tui/board/drag.h"
#include "tui/board/pointer.h"
#include "tui/view/plan_view.h"
#include "tui/widget/dialog.h"

static const double PROGRESS_SECONDS = 0.1;

static void settle(App *app)
{
    runs_schedule(app);
    screen_draw(app);
}

void events_resize(App *app, int width, int height)
{
    canvas_reset(&app->canvas, width, height);
    settle(app);
}

static void explain_idle_key(App *app, int key)
{
    const Mode mode = app_mode(app);
    if (!action_find(key, MODE_BOARD))
        return;
    if (mode == MODE_PROPOSAL)
        app_say(app, STYLE_WARNING,
                "First accept the proposal with Enter, or discard it with Esc.");
    else if (mode == MODE_DRAGGING)
        app_say(app, STYLE_WARNING, "First drop it with Space, or put it back with Esc.");
    else if (mode & (MODE_PLAN | MODE_COMPARE | MODE_TRADEOFF) && key != PRESS_TAB)
        app_say(app, STYLE_WARNING, "That key works on the board. 1 goes there.");
}

/* At a size where nothing can be seen, no key changes anything. */
static void handle_key(App *app, int key)
{
    const Action *action = action_find(key, app_mode(app));
    const bool for_terminal = key == CONTROL('Z') || key == CONTROL('L');
    const bool harmless =
        key == PRESS_ESCAPE || ((key == 'q' || key == CONTROL('C')) && !app->document.modified);
    if (screen_too_small(app) && !for_terminal && !harmless)
        return;
    if (app->dialog && !for_terminal) {
        dialog_handle(app, &(Event){.kind = EVENT_KEY, .key = key});
        return;
    }
    if (app->drag.state == DRAG_PRESSED)
        app->drag.state = DRAG_NONE;
    if (!for_terminal)
        text_free(&app->message);
    if (action)
        action_run(action, app);
    else
        explain_idle_key(app, key);
    /* The release of the button would go to the dialog or the shell, and never end the drag. */
    if (app->drag.state == DRAG_BY_MOUSE && (app->dialog || app->request == REQUEST_SUSPEND))
        app->drag = (Drag){.state = DRAG_BY_KEYS, .workload = app->drag.workload};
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
        dialog_handle(app, event);
        return;
    }
    if (pressed)
        text_free(&app->message);
    if (app->view == VIEW_BOARD)
        pointer_handle(app, mouse);
    else if (pressed && hotspot.kind == HOTSPOT_ITEM)
        screen_click(app, hotspot.value);
    else if (mouse.action == MOUSE_WHEEL_UP || mouse.action == MOUSE_WHEEL_DOWN)
        screen_move(app, mouse.action == MOUSE_WHEEL_UP ? MOTION_UP : MOTION_DOWN);
}

void events_handle(App *app, const Event *event)
{
    if (event->kind == EVENT_KEY)
        handle_key(app, event->key);
    else if (event->kind == EVENT_MOUSE && !screen_too_small(app))
        handle_mouse(app, event);
    else if (event->mouse.action == MOUSE_RELEASE && app->drag.state == DRAG_BY_MOUSE)
        drag_cancel(app);
    settle(app);
}

static bool is_due(double moment)
{
    return moment > 0 && clock_passed(moment);
}

void events_tick(App *app)
{
    runs_collect(app);
    if (is_due(app->playback.advance_at))
        plan_view_advance(app);
    if (is_due(app->drag.scroll_at))
        pointer_scroll_edge(app);
    settle(app);
}

double events_next_tick(const App *app)
{
    const double moments[] = {app->playback.advance_at, app->drag.scroll_at,
                              app->worker.task.kind == TASK_NONE ? 0
                                                                 : clock_now() + PROGRESS_SECONDS};
    double next = 0;
    for (int i = 0; i < COUNT_OF(moments); i++) {
        if (moments[i] > 0)
            next = next > 0 ? fmin(next, moments[i]) : moments[i];
    }
    return next;
}
