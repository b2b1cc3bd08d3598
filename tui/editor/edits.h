/* The edits that one key makes to the selection. Each can be undone. */
#ifndef TUI_EDITOR_EDITS_H
#define TUI_EDITOR_EDITS_H

#include "tui/editor/editor.h"

typedef enum { SCOPE_WORKLOAD, SCOPE_GPU, SCOPE_NODE } Scope;

/* Each takes a Scope. It clears the mark if everything in the scope has it, and else sets it. */
void edits_pin(Editor *editor, int scope);
void edits_cordon(Editor *editor, int scope);
void edits_drain(Editor *editor, int scope);

/* Moves the dragged workload to its target, or says why it cannot go there. */
void edits_drop(Editor *editor);
void edits_remove_workload(Editor *editor);
void edits_remove_node(Editor *editor);
/* Adds or removes `change` replicas. */
void edits_scale(Editor *editor, int change);

void edits_undo(Editor *editor);
void edits_redo(Editor *editor);
/* Makes the board the state that later steps start from. */
void edits_mark_done(Editor *editor);

/* The selected workload, or NO_WORKLOAD with a message. */
int edits_selected_workload(Editor *editor);

#endif
