/* A plan that waits to be accepted. */
#ifndef TUI_EDITOR_PROPOSAL_H
#define TUI_EDITOR_PROPOSAL_H

#include "tui/editor/editor.h"

/* The proposal, or else the steps from what runs now to the board. Empty during a lesson, and
 * while the board shows a later time. */
ShownPlan proposal_shown_plan(const Editor *editor);

/* What goes with a plan, beyond its options. */
typedef struct {
    int room_for;        /* the one workload that it places, or NO_WORKLOAD */
    const Area *failure; /* that it recovers from, or NULL */
    const Remedies *remedies;
    const BetterRun *better;
} Occasion;

/* Takes over a plan for the document's cluster, and shows it. If there is nothing to accept, a
 * message says why. */
void proposal_show(Editor *editor, Plan *plan, Occasion occasion, int screen_height);
void proposal_accept(Editor *editor);
void proposal_discard(Editor *editor);

#endif
