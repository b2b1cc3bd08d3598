/* The whole screen: the title bar, the view, the status, the footer and any dialog. */
#ifndef TUI_APP_SCREEN_H
#define TUI_APP_SCREEN_H

#include "tui/app/app.h"

/* Draws on app->canvas, at the size that it has. */
void screen_draw(App *app);
bool screen_too_small(const App *app);

#endif
