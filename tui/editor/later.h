/* Steps the board forward in time, to show what is free once jobs have ended. */
#ifndef TUI_EDITOR_LATER_H
#define TUI_EDITOR_LATER_H

#include "tui/editor/editor.h"

/* To the next end of a job, or after the last one back to the present. */
void later_step(Editor *editor);
void later_leave(Editor *editor);
/* Makes the wait for the jobs that have ended a part of the plan. */
void later_keep(Editor *editor);

#endif
