/* What the views of a plan share: the lines that head it, and the list of its steps. */
#ifndef TUI_VIEW_PLAN_PARTS_H
#define TUI_VIEW_PLAN_PARTS_H

#include "tui/board/plan_notes.h"
#include "tui/draw/canvas.h"

/* The plan's status, gains and costs. */
void plan_summary_draw(Canvas *canvas, ShownPlan shown, Rect *area);
/* The limits of runs. If there are none, it takes a line only if `spaced`. */
void plan_summary_limits(Canvas *canvas, const PlanOptions *options, Rect *area, bool spaced);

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
