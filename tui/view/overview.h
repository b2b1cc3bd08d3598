/* A fleet at a glance: each GPU as a gauge of a few cells, and a flag. */
#ifndef TUI_VIEW_OVERVIEW_H
#define TUI_VIEW_OVERVIEW_H

#include "tui/board/board_state.h"
#include "tui/draw/canvas.h"

/* Both need board->grid to be laid out as GRID_OVERVIEW. */
void overview_draw(Canvas *canvas, const BoardState *board);
void overview_draw_legend(Canvas *canvas, const BoardState *board, Rect row);

#endif
