/* The strips around the GPUs. */
#ifndef TUI_VIEW_PANELS_H
#define TUI_VIEW_PANELS_H

#include "tui/app/app.h"

/* The lines that the pending workloads would like at this width, up to `most`. */
int panel_tray_height(const App *app, int width, int most);
void panel_tray(App *app, Rect area);
/* The metrics under their names: in one row, or as before and after if there are three lines. */
void panel_figures(App *app, Rect area);
void panel_headroom(App *app, Rect row);

#endif
