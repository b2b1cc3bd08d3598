/* The mouse on the board: selecting, dragging, and scrolling at the edges. */
#ifndef TUI_BOARD_POINTER_H
#define TUI_BOARD_POINTER_H

#include "tui/board/board_state.h"
#include "tui/draw/canvas.h"
#include "tui/input/mouse.h"

/* What the caller must do next. */
typedef enum {
    POINTER_DONE,
    POINTER_DROP,     /* drop the dragged workload */
    POINTER_SCROLLED, /* draw the board again, then call pointer_retarget */
} PointerAction;

/* `canvas` has the board as last drawn. */
PointerAction pointer_handle(BoardState *board, const Canvas *canvas, MouseReport mouse,
                             bool may_drag);
/* Scrolls under a drag that rests at an edge. Call it at drag.scroll_at. */
PointerAction pointer_scroll_edge(BoardState *board);
/* Moves a workload that the mouse drags to what is now under the pointer. */
void pointer_retarget(BoardState *board, const Canvas *canvas);

#endif
