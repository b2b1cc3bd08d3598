/* The edits that one key makes to the selection. Each can be undone. */
#ifndef TUI_EDITOR_EDITS_H
#define TUI_EDITOR_EDITS_H

#include "tui/app/app.h"

typedef enum { SCOPE_WORKLOAD, SCOPE_GPU, SCOPE_NODE } Scope;

/* Each takes a Scope, and turns the mark on unless all in the scope have it. */
void edits_pin(App *app, int scope);
void edits_cordon(App *app, int scope);
void edits_drain(App *app, int scope);

void edits_remove_workload(App *app);
void edits_remove_node(App *app);
/* Adds or removes `change` replicas. */
void edits_scale(App *app, int change);

void edits_undo(App *app);
void edits_redo(App *app);
/* Makes the board the state that later steps start from. */
void edits_mark_done(App *app);

/* The selected workload. Says so if there is none. */
int edits_selected_workload(App *app);

#endif
