/* Moving one workload by hand. Outside lessons, it is off the scene's board while it is lifted. */
#ifndef TUI_APP_LIFT_H
#define TUI_APP_LIFT_H

#include "tui/app/app.h"

/* Lifts the selected workload. False, with a message, if there is none or it is pinned. */
bool lift_begin(App *app, Hold hold);
void lift_by_keys(App *app);
void lift_drop(App *app);
void lift_cancel(App *app);

/* Where it would land: SLOT_PENDING for the tray. */
Slot lift_target(const App *app);
/* If not, and `why` is not NULL, a sentence is added to it. */
bool lift_allows(const App *app, Slot slot, Text *why);
/* The placement after the drop, which the caller frees; NULL if it would be refused. */
Slot *lift_preview(const App *app);

/* To the next slot where it may go; `direction` is 1 or -1. */
void lift_next_slot(App *app, int direction);
/* Lifts the selected workload if need be, holds it over its best slot and says why. */
void lift_hint(App *app);

#endif
