/* Every method's plan for one goal, side by side. */
#ifndef TUI_VIEW_COMPARE_VIEW_H
#define TUI_VIEW_COMPARE_VIEW_H

#include "core/plan/compare.h"
#include "tui/draw/canvas.h"

/* Owns the plans: release them with compare_view_clear. */
typedef struct {
    Goal goal;
    Method selected;
    Comparison comparison;
    bool finished[METHOD_COUNT];
    Method solving; /* the method that was started last */
    double began;   /* when that was, or 0 */
} CompareView;

void compare_view_draw(Canvas *canvas, const CompareView *view, const PlanOptions *options,
                       Rect area);
Style compare_view_status(const CompareView *view, Text *out);
/* Forgets the results, but keeps the goal and the selection. */
void compare_view_clear(CompareView *view);

#endif
