/* The mouse on the board: selecting, dragging, and scrolling at the edges. */
#ifndef TUI_BOARD_POINTER_H
#define TUI_BOARD_POINTER_H

#include "tui/app/app.h"
#include "tui/input/mouse.h"

void pointer_handle(App *app, MouseReport mouse);
/* Scrolls under a drag that rests at an edge, once drag.scroll_at has come. */
void pointer_scroll_edge(App *app);

#endif
