/* The one table of what keys do. Dispatch, the footer, the palette and the help all read it, and a
 * test checks that migplan-keys(7) matches it. */
#ifndef TUI_APP_ACTIONS_H
#define TUI_APP_ACTIONS_H

#include "tui/app/app.h"

enum { ACTION_MAX_KEYS = 3 };

/* Where the action's first key and its label are shown, if there is room. */
typedef enum { HINT_NONE, HINT_IN_FOOTER, HINT_IF_ROOM, HINT_IN_CORNER, HINT_BY_STATUS } KeyHint;

typedef struct {
    const char *topic; /* one pointer for all the actions under a heading */
    unsigned modes;
    int keys[ACTION_MAX_KEYS]; /* 0 ends; with none, only the palette has it */
    const char *summary;       /* NULL ends the table */

    /* Exactly one function is set. It gets the part of the app that it works on. */
    void (*on_app)(App *app);
    void (*on_app_with)(App *app, int argument);
    void (*on_editor)(Editor *editor);
    void (*on_editor_with)(Editor *editor, int argument);
    void (*on_board)(BoardState *board);
    void (*on_board_with)(BoardState *board, int argument);
    void (*on_course)(Course *course);
    Dialog *(*editor_dialog)(Editor *editor);
    Dialog *(*board_dialog)(BoardState *board);
    int argument;

    KeyHint hint;
    const char *label;
    unsigned hint_modes; /* those of its modes in which the hint is shown; 0 for all */
    /* Whether to show the hint now; NULL for always. Its keys work either way. */
    bool (*useful)(const App *app);
} Action;

extern const Action actions[];

/* The action of this key in any of these modes, or NULL. */
const Action *action_find(int key, unsigned modes);
void action_run(const Action *action, App *app);
bool action_hinted(const Action *action, const App *app, KeyHint hint);
/* Adds "u" or "Ctrl-R, U". */
void action_add_keys(const Action *action, Text *out);
/* How the key moves the selection, or MOTION_NONE. */
Motion action_motion(int key);

#endif
