/* The start screen, and the list of lessons, which looks like it. */
#ifndef TUI_VIEW_START_VIEW_H
#define TUI_VIEW_START_VIEW_H

#include "tui/widget/menu.h"

void start_view_draw(Canvas *canvas, Menu *menu, bool lessons, Rect area);

#endif
