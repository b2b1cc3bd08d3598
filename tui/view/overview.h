/* A fleet at a glance: each GPU as a gauge of a few cells, and a flag. */
#ifndef TUI_VIEW_OVERVIEW_H
#define TUI_VIEW_OVERVIEW_H

#include "tui/app/app.h"

/* Both need app->grid to be laid out as GRID_OVERVIEW. */
void overview_draw(App *app);
void overview_draw_legend(App *app, Rect row);

#endif
