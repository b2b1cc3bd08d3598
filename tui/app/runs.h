/* Asking the engine for plans, comparisons and curves, and taking its answers. */
#ifndef TUI_APP_RUNS_H
#define TUI_APP_RUNS_H

#include "tui/app/app.h"

void runs_start(App *app, const PlanOptions *options);
void runs_start_goal(App *app, int goal);
/* Whether a pending workload does not fit, for a reason that moving others might remove. */
bool runs_may_make_room(const App *app, int workload);
/* For the selected workload. */
void runs_make_room(App *app);
void runs_cancel(App *app);
/* Starts the next piece of work that the view needs, and ends work that it no longer does. */
void runs_schedule(App *app);
/* Takes what the worker has sent. */
void runs_collect(App *app);

void runs_forget_comparison(App *app);
/* Ends the worker, and drops the proposal, the comparison and the curve. Call app_refresh next. */
void runs_forget(App *app);

#endif
