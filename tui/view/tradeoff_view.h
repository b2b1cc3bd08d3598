/* GPUs freed against slices moved, as a plot and a list. */
#ifndef TUI_VIEW_TRADEOFF_VIEW_H
#define TUI_VIEW_TRADEOFF_VIEW_H

#include "tui/app/app.h"

void tradeoff_view_draw(App *app, Rect area);
Style tradeoff_view_status(const App *app, Text *out);

void tradeoff_view_move(App *app, Motion motion);
void tradeoff_view_select(App *app, int point);
/* Plans the selected point, as a proposal. */
void tradeoff_view_propose(App *app);

#endif
