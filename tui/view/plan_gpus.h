/* The GPUs that a plan touches, at one moment of it. */
#ifndef TUI_VIEW_PLAN_GPUS_H
#define TUI_VIEW_PLAN_GPUS_H

#include "tui/editor/proposal.h"

/* If they do not all fit, it shows those of the selected step and the steps after it. */
void plan_gpus_draw(Canvas *canvas, Rect area, ShownPlan shown, const Playback *playback);

#endif
