/* The start screen, and the list of lessons, which looks like it. */
#ifndef TUI_VIEW_START_VIEW_H
#define TUI_VIEW_START_VIEW_H

#include "tui/app/app.h"

void start_view_open(App *app);
void start_view_draw(App *app, Rect area);
/* Acts on the selected entry. */
void start_view_choose(App *app);

#endif
