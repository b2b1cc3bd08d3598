/* The strips around the GPUs. */
#ifndef TUI_VIEW_PANELS_H
#define TUI_VIEW_PANELS_H

#include "tui/app/app.h"

/* The lines that the pending workloads would like at this width, up to `most`. */
int panel_tray_height(const App *app, int width, int most);
void panel_tray(App *app, Rect area);
/* The metrics under their names: in one row, or as before and after if there are three lines. */
void panel_metrics(App *app, Rect area);
void panel_headroom(App *app, Rect row);
/* Three lines of bars: the GPUs in use, and how well they are used. */
void panel_meters(App *app, Rect area);

/* These take their lines off the top of the area. */

/* What a plan claims, gains and costs. */
void panel_summary(App *app, const Plan *plan, Rect *area);
/* The limits that runs are under. With none it takes a line only if `spaced`. */
void panel_limits(App *app, Rect *area, bool spaced);
/* The lesson's text. It is cut short to leave `least` lines, and spaced out if it leaves `wanted`.
 */
void panel_lesson(App *app, Rect *area, int least, int wanted);

#endif
