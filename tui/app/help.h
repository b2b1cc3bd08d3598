/* The help page and the command palette. Both list the table of actions. The caller frees them. */
#ifndef TUI_APP_HELP_H
#define TUI_APP_HELP_H

#include "tui/app/app.h"

Dialog *help_page(const App *app);
/* It runs the chosen action on `app`. */
Dialog *help_palette(App *app);

#endif
