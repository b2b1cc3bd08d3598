/* What the board displays: which placement, which of its GPUs, and at what zoom. */
#ifndef TUI_BOARD_DISPLAY_H
#define TUI_BOARD_DISPLAY_H

#include "tui/board/board_state.h"

/* Shows `at`, a placement of `cluster`, as a change from `origin`, and ends any drag. If `origin`
 * is `cluster` itself, it shows before beside after. It borrows all three: call it again as soon
 * as one changes. */
void display_placement(BoardState *board, const Cluster *origin, const Cluster *cluster,
                       const Slot *at);
void display_nothing(BoardState *board);
/* Resets the zoom, filter, order and cursor, before another cluster is shown. */
void display_reset(BoardState *board);
void display_free(BoardState *board);

/* Lists the GPUs again, after a change of the filter or the order. */
void display_relist(BoardState *board);
void display_zoom(BoardState *board);
void display_next_sort(BoardState *board);
/* Clears the search, the filter and the order. */
void display_all_gpus(BoardState *board);

#endif
