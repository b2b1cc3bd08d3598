/* Starts the solver for plans, comparisons and curves, and takes its answers. */
#ifndef TUI_APP_RUNS_H
#define TUI_APP_RUNS_H

#include "tui/app/app.h"

/* Takes a Goal. */
void runs_start_goal(App *app, int goal);
/* Asks for the goal, the method and the limits, and then runs with them. */
void runs_ask_options(App *app);
/* For the selected workload. */
void runs_make_room(App *app);
void runs_compare_next_goal(App *app);
/* Propose the plan that is selected in the Compare view, or in the Trade-off view. */
void runs_propose_method(App *app);
void runs_propose_point(App *app);
void runs_cancel(App *app);

/* Starts the next task that the view needs, and cancels one that it no longer needs. */
void runs_schedule(App *app);
/* Takes the worker's answer, if it has one. */
void runs_collect(App *app);

#endif
