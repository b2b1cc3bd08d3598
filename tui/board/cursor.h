/* The selection on the board and in the tray. */
#ifndef TUI_BOARD_CURSOR_H
#define TUI_BOARD_CURSOR_H

#include "tui/app/app.h"

/* The workload that is lifted or under the cursor, or NO_WORKLOAD. */
int cursor_workload(const App *app);
/* The GPU under the cursor, or NO_GPU. */
int cursor_gpu(const App *app);
/* Brings the cursor back within the list, the tray and its GPU's slices. */
void cursor_settle(App *app);

void cursor_move(App *app, Motion motion);
/* Between the GPUs and the tray. */
void cursor_switch(App *app);
/* Both lift the filter if it hides the place. */
void cursor_to_slot(App *app, Slot slot);
void cursor_to_workload(App *app, int workload);
void cursor_to_first_change(App *app);

/* `direction` is 1 or -1. */
void cursor_next_node(App *app, int direction);
void cursor_next_change(App *app, int direction);

#endif
