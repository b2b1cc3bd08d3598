/* The whole screen: the title bar, the view, the status, the footer and any dialog. */
#ifndef TUI_APP_SCREEN_H
#define TUI_APP_SCREEN_H

#include "tui/app/app.h"

enum { SCREEN_LEAST_WIDTH = 60, SCREEN_LEAST_HEIGHT = 16, SCREEN_USUAL_HEIGHT = 24 };

/* Draws on app->canvas, at the size that it has. */
void screen_draw(App *app);
bool screen_too_small(const App *app);

/* Both pass to the view that is showing: a Motion, and the value of a HOTSPOT_ITEM. */
void screen_move(App *app, int motion);
void screen_click(App *app, int item);
/* Takes a View. */
void screen_show(App *app, int view);
/* One step out: ends a solve, or goes to the view that this one was opened from. */
void screen_back(App *app);

#endif
