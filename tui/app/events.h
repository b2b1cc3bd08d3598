/* The events that the app handles. Each function also redraws its canvas. */
#ifndef TUI_APP_EVENTS_H
#define TUI_APP_EVENTS_H

#include "tui/app/app.h"

void events_resize(App *app, int width, int height);
void events_handle(App *app, const Event *event);
/* Takes the solver's answer, and runs the timers that are due. */
void events_tick(App *app);
/* When the next timer is due, or 0 if there is none. */
double events_next_tick(const App *app);
/* Whether a dialog waits for slow work, which events_tick follows. */
bool events_busy(const App *app);

#endif
