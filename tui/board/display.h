/* What the board displays: which placement, which of its GPUs, and at what zoom. */
#ifndef TUI_BOARD_DISPLAY_H
#define TUI_BOARD_DISPLAY_H

#include "tui/board/board_state.h"

/* These show a placement of `cluster`, and end any drag. They borrow their arguments: call one
 * again as soon as those change. */

/* `at`, as a change from `origin`. */
void display_placement(BoardState *board, const Cluster *origin, const Cluster *cluster,
                       const Slot *at);
/* The end of a plan for `cluster`, beside `origin`: that cluster, or the same before a failure. */
void display_proposal(BoardState *board, const Cluster *origin, const Cluster *cluster,
                      const Plan *plan);
void display_nothing(BoardState *board);
/* Resets the zoom, filter, order and cursor, before another cluster is shown. */
void display_reset(BoardState *board);
void display_free(BoardState *board);

/* Lists the GPUs again, after a change of the filter or the order. */
void display_relist(BoardState *board);
void display_zoom(BoardState *board);
/* Folds each node into one line, or unfolds them. */
void display_fold(BoardState *board);
void display_switch_colours(BoardState *board);
/* Lists only the GPUs that have a replica of it, if there are any. */
void display_service(BoardState *board, int service);
/* The same for the selected workload's service; again, it lists the others too. */
void display_replicas(BoardState *board);
void display_next_sort(BoardState *board);
/* Clears the search, the filter and the order. */
void display_all_gpus(BoardState *board);

#endif
