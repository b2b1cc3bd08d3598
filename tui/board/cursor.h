/* The selection on the board and in the tray, and the search that moves it. */
#ifndef TUI_BOARD_CURSOR_H
#define TUI_BOARD_CURSOR_H

#include "tui/board/board_state.h"
#include "tui/input/motion.h"

/* The workload that is lifted or under the cursor, or NO_WORKLOAD. */
int cursor_workload(const BoardState *board);
/* Its service, or NO_SERVICE. */
int cursor_service(const BoardState *board);
/* The GPU under the cursor, or NO_GPU. */
int cursor_gpu(const BoardState *board);
/* Brings the cursor back within the list, the tray and its GPU's slices. */
void cursor_settle(BoardState *board);

void cursor_move(BoardState *board, Motion motion);
/* Moves between the GPUs and the tray. */
void cursor_switch(BoardState *board);
/* Both clear the filter if it hides the place. */
void cursor_to_slot(BoardState *board, Slot slot);
void cursor_to_workload(BoardState *board, int workload);
void cursor_to_first_change(BoardState *board);

/* `direction` is 1 or -1. */
void cursor_next_node(BoardState *board, int direction);
void cursor_next_change(BoardState *board, int direction);

/* Goes to an exact name, or else to the next match. */
void search_first(BoardState *board);
/* `direction` is 1 or -1. With nothing to search for, it goes to a changed GPU. */
void search_next(BoardState *board, int direction);

#endif
