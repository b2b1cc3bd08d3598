/* Moves the cursor to the workloads, profiles, nodes and GPUs that board->search matches. */
#ifndef TUI_BOARD_SEARCH_H
#define TUI_BOARD_SEARCH_H

#include "tui/board/board_state.h"

/* Goes to an exact name, or else to the next match. */
void search_first(BoardState *board);
/* `direction` is 1 or -1. With nothing to search for, it goes to a changed GPU. */
void search_next(BoardState *board, int direction);

#endif
