/* The edits that one key makes to the selected workload or node. Each can be undone. */
#ifndef TUI_EDITOR_EDITS_H
#define TUI_EDITOR_EDITS_H

#include "tui/editor/editor.h"

/* Moves the dragged workload to its target, or says why it cannot go there. */
void edits_drop(Editor *editor);
void edits_remove_workload(Editor *editor);
void edits_remove_node(Editor *editor);
/* Adds or removes `change` replicas of the selected workload's service, which it must have. */
void edits_scale(Editor *editor, int change);

void edits_undo(Editor *editor);
void edits_redo(Editor *editor);
/* Makes the board the state that later steps start from. */
void edits_mark_done(Editor *editor);

/* The selected workload, or NO_WORKLOAD with a message. */
int edits_selected_workload(Editor *editor);

/* The selected GPU, or NO_GPU with a message. */
int edits_selected_gpu(Editor *editor);

#endif
