/* The board: the GPUs, the pending tray and the metrics, with the inspector or a lesson. */
#ifndef TUI_VIEW_BOARD_VIEW_H
#define TUI_VIEW_BOARD_VIEW_H

#include "tui/board/board_state.h"
#include "tui/board/plan_notes.h"
#include "tui/draw/canvas.h"

/* Also updates the board's grid and scrolling. `editable` is whether editing keys work now. */
void board_view_draw(Canvas *canvas, BoardState *board, Rect area, ShownPlan shown, bool editable);
/* Adds what the status line says when there is no message, and returns its style. */
Style board_view_status(const BoardState *board, bool several_lines, Text *out);

#endif
