/* The GPUs of the board: as boxes, as pairs of before and after, or as the overview. */
#ifndef TUI_VIEW_GPUS_H
#define TUI_VIEW_GPUS_H

#include "tui/board/board_state.h"
#include "tui/draw/canvas.h"

/* Lays board->grid out in the area, and keeps board->scroll within it. */
void gpus_draw(Canvas *canvas, BoardState *board, Rect area);

#endif
