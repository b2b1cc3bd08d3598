/* The lines that head a proposal and the views of plans. Each takes its lines off the top of the
 * area. */
#ifndef TUI_VIEW_PLAN_SUMMARY_H
#define TUI_VIEW_PLAN_SUMMARY_H

#include "tui/board/shown_plan.h"
#include "tui/draw/canvas.h"

/* The plan's status, gains and costs. */
void plan_summary_draw(Canvas *canvas, ShownPlan shown, Rect *area);
/* The limits of runs. If there are none, it takes a line only if `spaced`. */
void plan_summary_limits(Canvas *canvas, const PlanOptions *options, Rect *area, bool spaced);

#endif
