/* The parts of the board view: its panels, the overview of a fleet, and how workloads look. */
#ifndef TUI_VIEW_PANELS_H
#define TUI_VIEW_PANELS_H

#include "tui/board/board_state.h"
#include "tui/draw/canvas.h"

/* The lines that the pending workloads need at this width, up to `most`. */
int panel_tray_height(const BoardState *board, int width, int most);
void panel_tray(Canvas *canvas, BoardState *board, Rect area, bool editable);
/* The metrics under their names: in one row, or as before and after if there are three lines.
 * `plan` gives the waves and the time, and may be NULL. */
void panel_metrics(Canvas *canvas, const BoardState *board, const Plan *plan, Rect area);
void panel_headroom(Canvas *canvas, const BoardState *board, Rect row);
/* Three lines of bars: the GPUs in use, and how well they are used. */
void panel_meters(Canvas *canvas, const BoardState *board, Rect area);

/* Takes the lesson's text off the top of the area. It is cut short to leave `least` lines, and
 * gets blank lines around it if that still leaves `wanted`. */
void panel_lesson(Canvas *canvas, const BoardState *board, Rect *area, int least, int wanted);

/* Both need board->grid to be laid out as GRID_OVERVIEW. */
void overview_draw(Canvas *canvas, const BoardState *board);
void overview_draw_legend(Canvas *canvas, const BoardState *board, Rect row);

/* By its service or by `profile`, which may be NULL. */
Paint workload_paint(const BoardState *board, int workload, const Profile *profile);
/* Whether it is another replica of the service of the selected or lifted workload. */
bool workload_is_fellow(const BoardState *board, int workload);

#endif
