/* The GPUs of the board: as boxes, as pairs of before and after, or as the overview. */
#ifndef TUI_VIEW_GPUS_H
#define TUI_VIEW_GPUS_H

#include "tui/app/app.h"

/* Lays app->grid out in the area, and keeps app->scroll within it. */
void gpus_draw(App *app, Rect area);

#endif
