/* All that can happen to the app. Each of these leaves its canvas drawn. */
#ifndef TUI_APP_EVENTS_H
#define TUI_APP_EVENTS_H

#include "tui/app/app.h"
#include "tui/input/event.h"

void events_resize(App *app, int width, int height);
void events_handle(App *app, const Event *event);
/* Takes what the solver has sent, and does what has fallen due. */
void events_tick(App *app);
/* When events_tick next has something to do, the solver's answer aside; 0 for never. */
double events_next_tick(const App *app);

#endif
