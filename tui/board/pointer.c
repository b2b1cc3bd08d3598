#include "tui/board/pointer.h"

#include "core/base/clock.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"

/* Scrolling starts after a delay, so that a drag can cross an edge or drop there. */
static const double EDGE_WAIT_SECONDS = 0.35;
static const double EDGE_REPEAT_SECONDS = 0.08;
enum { WHEEL_LINES = 3, EDGE_LINES = 2 };

/* Puts the cursor under the pointer, without scrolling. False if nothing is there. */
static bool aim(BoardState *board, const Canvas *canvas, Point point)
{
    const Hotspot hotspot = canvas_hotspot_at(canvas, point.x, point.y);
    Cursor *cursor = &board->cursor;
    if (hotspot.kind == HOTSPOT_SLICES || hotspot.kind == HOTSPOT_GPU) {
        const int slice =
            hotspot.kind == HOTSPOT_GPU ? 0 : (point.x - hotspot.rect.x) / board->grid.slice_width;
        cursor->gpu = hotspot.value;
        cursor->slice = slice - (board_dragging(board) ? board->drag.grabbed_slice : 0);
        cursor->in_tray = false;
    } else if (hotspot.kind == HOTSPOT_CHIP) {
        cursor->in_tray = true;
        cursor->chip = hotspot.value;
    } else if (hotspot.kind == HOTSPOT_TRAY && board_dragging(board)) {
        cursor->in_tray = true;
    } else {
        return false;
    }
    cursor_settle(board);
    board->follow = false;
    return hotspot.kind != HOTSPOT_GPU || board->overview;
}

/* 1 or -1 if the pointer is at an edge and the board can scroll that way, else 0. */
static int edge_direction(const BoardState *board)
{
    const Rect area = board->grid.area;
    const int y = board->drag.pointer.y;
    if (y <= area.y && board->scroll > 0)
        return -1;
    const bool over_tray = board->cursor.in_tray && !board->drag.off_target;
    return y >= rect_bottom(area) - 1 && !over_tray &&
           board->scroll < board->grid.height - area.height;
}

void pointer_retarget(BoardState *board, const Canvas *canvas)
{
    if (board->drag.state != DRAG_BY_MOUSE)
        return;
    board->drag.off_target = !aim(board, canvas, board->drag.pointer);
    if (!edge_direction(board))
        board->drag.scroll_at = 0;
    else if (board->drag.scroll_at == 0)
        board->drag.scroll_at = clock_now() + EDGE_WAIT_SECONDS;
}

static PointerAction scroll_by(BoardState *board, int lines)
{
    board->scroll += lines;
    board->follow = false;
    return POINTER_SCROLLED;
}

PointerAction pointer_scroll_edge(BoardState *board)
{
    board->drag.scroll_at = clock_now() + EDGE_REPEAT_SECONDS;
    return scroll_by(board, edge_direction(board) * EDGE_LINES);
}

static void press(BoardState *board, const Canvas *canvas, Point point)
{
    if (board->drag.state == DRAG_BY_MOUSE)
        drag_cancel(board);
    board->drag = (Drag){0};
    if (!aim(board, canvas, point) || cursor_workload(board) == NO_WORKLOAD)
        return;
    const Slot slot = board->shown.at[cursor_workload(board)];
    board->drag = (Drag){.state = DRAG_PRESSED, .pointer = point};
    if (!slot_pending(slot))
        board->drag.grabbed_slice =
            board->cursor.slice -
            model_slice(cluster_model(board->shown.cluster, slot.gpu), slot.start);
}

/* A release far from its press is a drag too: not every terminal reports the motion between. */
static void move_to(BoardState *board, const Canvas *canvas, Point point, bool may_drag)
{
    const Point pressed = board->drag.pointer;
    if (board->drag.state == DRAG_PRESSED && (point.x != pressed.x || point.y != pressed.y)) {
        board->drag.state = DRAG_NONE;
        if (may_drag)
            drag_begin(board, DRAG_BY_MOUSE);
        else if (board_proposing(board))
            message_set(board->message, STYLE_WARNING,
                        "This is a proposal. Enter accepts it, Esc discards it.");
    }
    if (board->drag.state == DRAG_BY_MOUSE)
        board->drag.pointer = point;
    pointer_retarget(board, canvas);
}

static PointerAction turn_wheel(BoardState *board, HotspotKind over, int direction)
{
    if ((over != HOTSPOT_TRAY && over != HOTSPOT_CHIP) || board->drag.state != DRAG_NONE)
        return scroll_by(board, direction * WHEEL_LINES);
    board->cursor.in_tray = true;
    board->cursor.chip += direction;
    cursor_settle(board);
    return POINTER_DONE;
}

PointerAction pointer_handle(BoardState *board, const Canvas *canvas, MouseReport mouse,
                             bool may_drag)
{
    const Point point = {mouse.x, mouse.y};
    if (mouse.action == MOUSE_WHEEL_UP || mouse.action == MOUSE_WHEEL_DOWN)
        return turn_wheel(board, canvas_hotspot_at(canvas, point.x, point.y).kind,
                          mouse.action == MOUSE_WHEEL_UP ? -1 : 1);
    if (mouse.action == MOUSE_PRESS && board->drag.state == DRAG_BY_KEYS) {
        board->drag.grabbed_slice = 0;
        return aim(board, canvas, point) ? POINTER_DROP : POINTER_DONE;
    }
    if (mouse.action == MOUSE_PRESS)
        press(board, canvas, point);
    if (mouse.action == MOUSE_DRAG || mouse.action == MOUSE_RELEASE)
        move_to(board, canvas, point, may_drag);
    if (mouse.action == MOUSE_RELEASE && board->drag.state == DRAG_PRESSED)
        board->drag.state = DRAG_NONE;
    return mouse.action == MOUSE_RELEASE && board->drag.state == DRAG_BY_MOUSE ? POINTER_DROP
                                                                               : POINTER_DONE;
}
