/* Every method's plan for one goal, side by side. */
#ifndef TUI_VIEW_COMPARE_VIEW_H
#define TUI_VIEW_COMPARE_VIEW_H

#include "tui/app/app.h"

void compare_view_draw(App *app, Rect area);
Style compare_view_status(const App *app, Text *out);

void compare_view_move(App *app, Motion motion);
void compare_view_select(App *app, int method);
void compare_view_next_goal(App *app);
/* Makes the selected method's plan the proposal. */
void compare_view_propose(App *app);

#endif
