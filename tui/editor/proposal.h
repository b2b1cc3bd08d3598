/* A plan that waits to be accepted, and which steps the screens show and export meanwhile. */
#ifndef TUI_EDITOR_PROPOSAL_H
#define TUI_EDITOR_PROPOSAL_H

#include "tui/app/app.h"

/* A plan and the cluster that it starts from; both are NULL if there is none. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan;
} ShownPlan;

/* The proposal, or else the steps from what runs now to the board. */
ShownPlan proposal_shown_plan(const App *app);
/* Adds a sentence that says why there is no shown. */
void proposal_explain_no_route(const App *app, Text *out);

/* Takes over a plan from the board as it is, and shows it. */
void proposal_show(App *app, Plan *plan, int room_for);
void proposal_accept(App *app);
void proposal_discard(App *app);
/* Without a word. Call app_refresh next. */
void proposal_drop(App *app);

#endif
