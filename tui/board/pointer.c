#include "tui/board/pointer.h"

#include "core/base/clock.h"
#include "tui/app/screen.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"

/* The wait lets a drag cross an edge, or drop on its row, without scrolling. */
static const double EDGE_WAIT_SECONDS = 0.35;
static const double EDGE_REPEAT_SECONDS = 0.08;
enum { WHEEL_LINES = 3, EDGE_LINES = 2 };

/* Puts the cursor under the pointer, without scrolling. False if nothing is there. */
static bool aim(App *app, Point point)
{
    const Hotspot hotspot = canvas_hotspot_at(&app->canvas, point.x, point.y);
    Cursor *cursor = &app->cursor;
    if (hotspot.kind == HOTSPOT_SLICES || hotspot.kind == HOTSPOT_GPU) {
        const int slice =
            hotspot.kind == HOTSPOT_GPU ? 0 : (point.x - hotspot.rect.x) / app->grid.slice_width;
        cursor->gpu = hotspot.value;
        cursor->slice = slice - (app_dragging(app) ? app->drag.grabbed_slice : 0);
        cursor->in_tray = false;
    } else if (hotspot.kind == HOTSPOT_CHIP) {
        cursor->in_tray = true;
        cursor->chip = hotspot.value;
    } else if (hotspot.kind == HOTSPOT_TRAY && app_dragging(app)) {
        cursor->in_tray = true;
    } else {
        return false;
    }
    cursor_settle(app);
    app->follow = false;
    return hotspot.kind != HOTSPOT_GPU || app->overview;
}

/* 1 or -1 at an edge of the board that has more beyond it, else 0. */
static int edge_direction(const App *app)
{
    const Rect area = app->grid.area;
    const int y = app->drag.pointer.y;
    if (y <= area.y && app->scroll > 0)
        return -1;
    const bool over_tray = app->cursor.in_tray && !app->drag.off_target;
    return y >= rect_bottom(area) - 1 && !over_tray && app->scroll < app->grid.height - area.height;
}

static void drag_to(App *app, Point point)
{
    app->drag.pointer = point;
    app->drag.off_target = !aim(app, point);
    if (!edge_direction(app))
        app->drag.scroll_at = 0;
    else if (app->drag.scroll_at == 0)
        app->drag.scroll_at = clock_now() + EDGE_WAIT_SECONDS;
}

static void scroll_by(App *app, int lines)
{
    app->scroll += lines;
    app->follow = false;
    screen_draw(app);
    if (app->drag.state == DRAG_BY_MOUSE)
        drag_to(app, app->drag.pointer);
}

void pointer_scroll_edge(App *app)
{
    app->drag.scroll_at = clock_now() + EDGE_REPEAT_SECONDS;
    scroll_by(app, edge_direction(app) * EDGE_LINES);
}

static void press(App *app, Point point)
{
    if (app->drag.state == DRAG_BY_KEYS) {
        app->drag.grabbed_slice = 0;
        if (aim(app, point))
            drag_drop(app);
        return;
    }
    if (app->drag.state == DRAG_BY_MOUSE)
        drag_cancel(app);
    app->drag = (Drag){0};
    if (!aim(app, point) || cursor_workload(app) == NO_WORKLOAD)
        return;
    const Slot slot = app->shown.at[cursor_workload(app)];
    app->drag = (Drag){.state = DRAG_PRESSED, .pointer = point};
    if (!slot_pending(slot))
        app->drag.grabbed_slice =
            app->cursor.slice -
            model_slice(cluster_model(app->shown.cluster, slot.gpu), slot.start);
}

/* A release far from its press is a drag too: not every terminal reports the motion between. */
static void move_to(App *app, Point point)
{
    const Point pressed = app->drag.pointer;
    if (app->drag.state == DRAG_PRESSED && (point.x != pressed.x || point.y != pressed.y)) {
        app->drag.state = DRAG_NONE;
        if (app_mode(app) & (MODE_BOARD | MODE_LESSON))
            drag_begin(app, DRAG_BY_MOUSE);
        else if (app_proposing(app))
            app_say(app, STYLE_WARNING, "This is a proposal. Enter accepts it, Esc discards it.");
    }
    if (app->drag.state == DRAG_BY_MOUSE)
        drag_to(app, point);
}

static void turn_wheel(App *app, Point point, int direction)
{
    const HotspotKind over = canvas_hotspot_at(&app->canvas, point.x, point.y).kind;
    if ((over == HOTSPOT_TRAY || over == HOTSPOT_CHIP) && app->drag.state == DRAG_NONE) {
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
        if (app->drag.state == DRAG_BY_MOUSE)
            drag_drop(app);
        else if (app->drag.state == DRAG_PRESSED)
            app->drag.state = DRAG_NONE;
        break;
    case MOUSE_WHEEL_UP:
    case MOUSE_WHEEL_DOWN:
        turn_wheel(app, point, mouse.action == MOUSE_WHEEL_UP ? -1 : 1);
        break;
    case MOUSE_OTHER:
        break;
    }
}
