/* A plan that waits to be accepted. */
#ifndef TUI_EDITOR_PROPOSAL_H
#define TUI_EDITOR_PROPOSAL_H

#include "tui/board/shown_plan.h"
#include "tui/editor/editor.h"

/* The proposal, or else the steps from what runs now to the board. Empty during a lesson. */
ShownPlan proposal_shown_plan(const Editor *editor);

/* Takes over a plan from the document's cluster, and shows it. If it has no steps, a message says
 * why. `room_for` is the workload that it makes room for, or NO_WORKLOAD. */
void proposal_show(Editor *editor, Plan *plan, int room_for, int screen_height);
void proposal_accept(Editor *editor);
void proposal_discard(Editor *editor);

#endif
