/* Drags one workload, by mouse or keys. It is off shown.board during the drag, except in a lesson
 * or with a group, where the new instances have to fit beside the old ones. */
#ifndef TUI_BOARD_DRAG_H
#define TUI_BOARD_DRAG_H

#include "core/edit/drop.h"
#include "tui/board/board_state.h"

/* Lifts the selected workload. False, with a message, if there is none or it may not move. */
bool drag_begin(BoardState *board, DragState state);
void drag_begin_by_keys(BoardState *board);
void drag_cancel(BoardState *board);

Lifted drag_lifted(const BoardState *board);
/* Where it would land: SLOT_PENDING for the tray. */
Slot drag_target(const BoardState *board);
/* Whether it is over a target other than its own place. */
bool drag_has_moved(const BoardState *board);
/* Whether it may go there. If not, and `why` is not NULL, a sentence is added to it. */
bool drag_allows(const BoardState *board, Slot slot, Text *why);
/* The placement after the drop, which the caller frees; NULL if it would be refused. */
Slot *drag_preview(const BoardState *board);

/* To the next slot where it may go; `direction` is 1 or -1. */
void drag_next_slot(BoardState *board, int direction);
/* Lifts the selected workload if necessary, moves it over its best slot and says why. */
void drag_hint(BoardState *board);

#endif
