/* Starts the solver for plans, comparisons and curves, and takes its answers. */
#ifndef TUI_APP_RUNS_H
#define TUI_APP_RUNS_H

#include "tui/app/app.h"

/* Takes a Goal. */
void runs_start_goal(App *app, int goal);
/* Runs on the board with the options of a plan, which hold for later runs too. `failed` is
 * what it recovered from, or NULL, and `room_for` the one workload that it placed, or NO_WORKLOAD.
 */
void runs_repeat(App *app, const PlanOptions *options, const char *failed, int room_for);
/* The run that was offered because the last one fell short, or by the checkup. */
void runs_start_better(App *app);
/* Asks what the user wants to do, and then for the options of that. */
void runs_ask_task(App *app);
/* Asks for the goal, the method and the limits, and then runs with them. */
void runs_ask_options(App *app);
/* The same, beginning with this Goal. */
void runs_ask_options_for(App *app, int goal);
/* Asks what fails, and plans the recovery. */
void runs_ask_failure(App *app);
/* For the selected workload. */
void runs_make_room(App *app);
void runs_cancel(App *app);

/* These three are only for the Compare, Trade-off and Survive views. They give the options that the
 * view solves with, go to its next goal, axis or level, and propose the plan that is selected. */
PlanOptions runs_options_of_view(const App *app);
void runs_next_question(App *app);
void runs_propose_selected(App *app);

/* Starts the next task that the view needs, and cancels one that it no longer needs. */
void runs_schedule(App *app);
/* Takes the worker's answer, if it has one. */
void runs_collect(App *app);

#endif
