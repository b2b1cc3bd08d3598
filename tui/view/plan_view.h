/* The steps of a plan, by wave, played on the GPUs that they touch. */
#ifndef TUI_VIEW_PLAN_VIEW_H
#define TUI_VIEW_PLAN_VIEW_H

#include "tui/app/app.h"

void plan_view_draw(App *app, Rect area);
Style plan_view_status(const App *app, Text *out);

/* Left and Right play; the rest select a step. */
void plan_view_move(App *app, Motion motion);
void plan_view_select(App *app, int step);
void plan_view_toggle_play(App *app);
/* Shows the next frame, once playback.advance_at has come. */
void plan_view_advance(App *app);

#endif
