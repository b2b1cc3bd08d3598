/* What one key does to the board: edits, marks and steps forward in time. */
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

typedef enum { SCOPE_WORKLOAD, SCOPE_GPU, SCOPE_NODE } MarkScope;
typedef enum { AREA_DRAIN, AREA_CORDON, AREA_UNDRAIN } AreaEdit;

/* Each takes a MarkScope. It clears the mark if everything in the scope has it, and else sets it.
 */
void marks_pin(Editor *editor, int scope);
void marks_cordon(Editor *editor, int scope);
void marks_drain(Editor *editor, int scope);
/* Lifts the drains and the cordons of the selected node. */
void marks_undrain(Editor *editor);

void marks_edit_area(Editor *editor, Area area, AreaEdit edit);

/* To the next end of a job, or after the last one back to the present. */
void later_step(Editor *editor);
void later_leave(Editor *editor);
/* Makes the wait for the jobs that have ended a part of the plan. */
void later_keep(Editor *editor);

#endif
