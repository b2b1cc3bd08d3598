/* The GPUs that a plan touches, at one moment of it. */
#ifndef TUI_VIEW_PLAN_GPUS_H
#define TUI_VIEW_PLAN_GPUS_H

#include "tui/board/shown_plan.h"
#include "tui/draw/canvas.h"

/* `frame` is as in PlanView. If the GPUs do not all fit, it shows those of the `selected` step and
 * the steps after it. */
void plan_gpus_draw(Canvas *canvas, Rect area, ShownPlan shown, int selected, int frame);

#endif
