/* Moving one workload by hand. Outside lessons, it is off the info's board while it is lifted. */
#ifndef TUI_BOARD_DRAG_H
#define TUI_BOARD_DRAG_H

#include "tui/app/app.h"

/* Lifts the selected workload. False, with a message, if there is none or it is pinned. */
bool drag_begin(App *app, DragState state);
void drag_begin_by_keys(App *app);
void drag_drop(App *app);
void drag_cancel(App *app);

/* Where it would land: SLOT_PENDING for the tray. */
Slot drag_target(const App *app);
/* If not, and `why` is not NULL, a sentence is added to it. */
bool drag_allows(const App *app, Slot slot, Text *why);
/* The placement after the drop, which the caller frees; NULL if it would be refused. */
Slot *drag_preview(const App *app);

/* To the next slot where it may go; `direction` is 1 or -1. */
void drag_next_slot(App *app, int direction);
/* Lifts the selected workload if need be, holds it over its best slot and says why. */
void drag_hint(App *app);

#endif
