/* The GPUs that a plan touches, at one moment of it. */
#ifndef TUI_VIEW_PLAN_STAGE_H
#define TUI_VIEW_PLAN_STAGE_H

#include "tui/app/proposal.h"

/* If they do not all fit, it shows those of the selected step and the steps after it. */
void plan_stage_draw(Canvas *canvas, Rect area, Route route, const Playback *playback);

#endif
