/* The list of a plan's steps, and a sentence on one of them. */
#ifndef TUI_VIEW_PLAN_STEPS_H
#define TUI_VIEW_PLAN_STEPS_H

#include "tui/board/shown_plan.h"
#include "tui/draw/canvas.h"

/* `frame` is as in PlanView. This keeps *scroll such that the `selected` step shows. */
void plan_steps_draw(Canvas *canvas, Rect area, ShownPlan shown, int selected, int frame,
                     int *scroll);
/* The columns in which the list would cut no name. */
int plan_steps_width(ShownPlan shown);
/* It has the whole names. */
void plan_steps_describe(ShownPlan shown, int index, Text *out);

/* The style of whatever belongs to a wave: done, running or to come. */
Style plan_steps_wave_style(int frame, int wave);
/* The number, from 1, of the window that a step is in; 0 if the plan has no windows. */
int plan_steps_window(const Plan *plan, int index);

#endif
