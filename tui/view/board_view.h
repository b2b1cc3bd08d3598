/* The board: the GPUs, the pending tray and the metrics, with the inspector or a lesson. */
#ifndef TUI_VIEW_BOARD_VIEW_H
#define TUI_VIEW_BOARD_VIEW_H

#include "tui/app/app.h"

void board_view_draw(App *app, Rect area);
/* Adds what the status line says when there is no message, and returns its style. */
Style board_view_status(const App *app, Text *out);

void board_view_zoom(App *app);
void board_view_enter(App *app);
void board_view_next_sort(App *app);
/* Clears the search and the filter. */
void board_view_clear(App *app);

#endif
