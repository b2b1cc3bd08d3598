#include "tui/app/pointer.h"

#include "core/base/clock.h"
#include "tui/app/cursor.h"
#include "tui/app/lift.h"
#include "tui/view/screen.h"

/* The wait lets a drag cross an edge, or drop on its row, without scrolling. */
static const double EDGE_WAIT_SECONDS = 0.35;
static const double EDGE_REPEAT_SECONDS = 0.08;
enum { WHEEL_LINES = 3, EDGE_LINES = 2 };

/* Puts the cursor under the pointer, without scrolling. False if nothing is there. */
static bool aim(App *app, Point point)
{
    const Spot spot = canvas_spot_at(&app->canvas, point.x, point.y);
    Cursor *cursor = &app->cursor;
    if (spot.kind == SPOT_SLICES || spot.kind == SPOT_GPU) {
        const int slice =
            spot.kind == SPOT_GPU ? 0 : (point.x - spot.rect.x) / app->grid.slice_width;
        cursor->gpu = spot.value;
        cursor->slice = slice - (app_lifting(app) ? app->lift.grip : 0);
        cursor->in_tray = false;
    } else if (spot.kind == SPOT_CHIP) {
        cursor->in_tray = true;
        cursor->chip = spot.value;
    } else if (spot.kind == SPOT_TRAY && app_lifting(app)) {
        cursor->in_tray = true;
    } else {
        return false;
    }
    cursor_settle(app);
    app->follow = false;
    return spot.kind != SPOT_GPU || app->overview;
}

/* 1 or -1 at an edge of the board that has more beyond it, else 0. */
static int edge_direction(const App *app)
{
    const Rect area = app->grid.area;
    const int y = app->lift.pointer.y;
    if (y <= area.y && app->scroll > 0)
        return -1;
    const bool over_tray = app->cursor.in_tray && !app->lift.astray;
    return y >= rect_bottom(area) - 1 && !over_tray && app->scroll < app->grid.height - area.height;
}

static void drag_to(App *app, Point point)
{
    app->lift.pointer = point;
    app->lift.astray = !aim(app, point);
    if (!edge_direction(app))
        app->lift.scroll_at = 0;
    else if (app->lift.scroll_at == 0)
        app->lift.scroll_at = clock_now() + EDGE_WAIT_SECONDS;
}

static void scroll_by(App *app, int lines)
{
    app->scroll += lines;
    app->follow = false;
    screen_draw(app);
    if (app->lift.hold == HOLD_MOUSE)
        drag_to(app, app->lift.pointer);
}

void pointer_scroll_edge(App *app)
{
    app->lift.scroll_at = clock_now() + EDGE_REPEAT_SECONDS;
    scroll_by(app, edge_direction(app) * EDGE_LINES);
}

static void press(App *app, Point point)
{
    if (app->lift.hold == HOLD_KEYS) {
        app->lift.grip = 0;
        if (aim(app, point))
            lift_drop(app);
        return;
    }
    if (app->lift.hold == HOLD_MOUSE)
        lift_cancel(app);
    app->lift = (Lift){0};
    if (!aim(app, point) || cursor_workload(app) == NO_WORKLOAD)
        return;
    const Slot slot = app->scene.at[cursor_workload(app)];
    app->lift = (Lift){.hold = HOLD_PRESSED, .pointer = point};
    if (!slot_pending(slot))
        app->lift.grip = app->cursor.slice -
                         model_slice(cluster_model(app->scene.cluster, slot.gpu), slot.start);
}

/* A release far from its press is a drag too: not every terminal reports the motion between. */
static void move_to(App *app, Point point)
{
    const Point pressed = app->lift.pointer;
    if (app->lift.hold == HOLD_PRESSED && (point.x != pressed.x || point.y != pressed.y)) {
        app->lift.hold = HOLD_NONE;
        if (app_mode(app) & (MODE_BOARD | MODE_LESSON))
            lift_begin(app, HOLD_MOUSE);
        else if (app_proposing(app))
            app_say(app, STYLE_WARNING, "This is a proposal. Enter accepts it, Esc discards it.");
    }
    if (app->lift.hold == HOLD_MOUSE)
        drag_to(app, point);
}

static void turn_wheel(App *app, Point point, int direction)
{
    const SpotKind over = canvas_spot_at(&app->canvas, point.x, point.y).kind;
    if ((over == SPOT_TRAY || over == SPOT_CHIP) && app->lift.hold == HOLD_NONE) {
        app->cursor.in_tray = true;
        app->cursor.chip += direction;
        cursor_settle(app);
    } else {
        scroll_by(app, direction * WHEEL_LINES);
    }
}

void pointer_handle(App *app, MouseReport mouse)
{
    const Point point = {mouse.x, mouse.y};
    switch (mouse.action) {
    case MOUSE_PRESS:
        press(app, point);
        break;
    case MOUSE_DRAG:
        move_to(app, point);
        break;
    case MOUSE_RELEASE:
        move_to(app, point);
        if (app->lift.hold == HOLD_MOUSE)
            lift_drop(app);
        else if (app->lift.hold == HOLD_PRESSED)
            app->lift.hold = HOLD_NONE;
        break;
    case MOUSE_WHEEL_UP:
    case MOUSE_WHEEL_DOWN:
        turn_wheel(app, point, mouse.action == MOUSE_WHEEL_UP ? -1 : 1);
        break;
    case MOUSE_OTHER:
        break;
    }
}
