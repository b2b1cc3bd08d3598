/* The steps of a plan, by wave, played on the GPUs that they touch. */
#ifndef TUI_VIEW_PLAN_VIEW_H
#define TUI_VIEW_PLAN_VIEW_H

#include "tui/board/plan_notes.h"
#include "tui/draw/canvas.h"
#include "tui/input/motion.h"

/* Reset it to {0} when the plan changes. */
typedef struct {
    int frame; /* 2n - 1 while wave n runs, and 2n once it has ended */
    int step;  /* selected */
    int scroll;
    double advance_at; /* when the next frame is due while it plays by itself, else 0 */
} PlanView;

void plan_view_draw(Canvas *canvas, PlanView *view, ShownPlan shown, Rect area);
Style plan_view_status(const PlanView *view, ShownPlan shown, Text *out);

/* For the rest, `plan` may be NULL. */

/* Left and Right play; other motions select a step. */
void plan_view_move(PlanView *view, const Plan *plan, Motion motion);
void plan_view_select(PlanView *view, const Plan *plan, int step);
void plan_view_toggle_play(PlanView *view, const Plan *plan);
/* Shows the next frame. Call it at `advance_at`. */
void plan_view_advance(PlanView *view, const Plan *plan);

#endif
