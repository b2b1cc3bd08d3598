/* Switches between the views, and gives each its part of the app. */
#ifndef TUI_APP_VIEWS_H
#define TUI_APP_VIEWS_H

#include "tui/app/app.h"

typedef struct {
    void (*draw)(App *app, Rect area);
    /* Adds what the status line says when there is no message, and returns its style. Or NULL. */
    Style (*status)(const App *app, Text *out);
    void (*move)(App *app, Motion motion);
    /* Takes the value of a HOTSPOT_ITEM. NULL for the board, which follows the pointer itself. */
    void (*click)(App *app, int item);
    const char *tab;  /* or NULL */
    bool whole_names; /* in the status, because its rows have short ones */
} ViewType;

extern const ViewType view_types[VIEW_COUNT];

/* Takes a Motion, for the view that is showing. */
void views_move(App *app, int motion);
/* Takes a ViewId. */
void views_show(App *app, int view);
/* Cancels the view's solver, or else returns to the view that this one was opened from. */
void views_back(App *app);
/* Opens the selected entry of the start screen or the list of lessons. */
void views_open_entry(App *app);
/* Drops the dragged workload, in the lesson or in the document. */
void views_drop(App *app);
/* Shows the user's plans if any is named, and else the methods; from either, the other. */
void views_compare(App *app);
/* For the plan that is selected among the user's. */
void views_open_plan(App *app);
void views_plan_again(App *app);
void views_about_plan(App *app);
void views_delete_plan(App *app);

/* Shows the GPUs of the service that is selected in the table. */
void views_open_service(App *app);
void views_find_service(App *app);

#endif
