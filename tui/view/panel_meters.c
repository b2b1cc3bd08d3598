/* The board's use of its GPUs, as bars. */
#include "tui/view/panels.h"

#include <stdio.h>

#include "tui/widget/widget.h"

enum { LABEL_WIDTH = 10, VALUE_WIDTH = 10 };

static void draw_meter(Canvas *canvas, Rect row, const char *label, double share, const char *value)
{
    Pen pen = pen_at(canvas, rect_inset(row, 1, 0));
    pen_column(&pen, STYLE_MUTED, LABEL_WIDTH, label);
    const int width = pen_room(&pen) - VALUE_WIDTH;
    canvas_fill(canvas, (Rect){pen.x, pen.y, width, 1}, STYLE_MUTED, "·");
    widget_bar(&pen, STYLE_ACCENT, width, share, 1);
    pen_column_right(&pen, STYLE_PLAIN, VALUE_WIDTH, value);
}

void panel_meters(Canvas *canvas, const BoardState *board, Rect area)
{
    const Metrics *metrics = &board->shown.metrics;
    const int gpus = board->shown.cluster->gpu_count;
    char value[32];
    rect_cut_left(&area, 1);
    snprintf(value, sizeof value, "%d/%d", metrics->gpus_used, gpus);
    draw_meter(canvas, rect_row(area, 0), "GPUs used",
               (double)metrics->gpus_used / max_int(1, gpus), value);
    snprintf(value, sizeof value, "%.1f%%", metrics->compute_utilization);
    draw_meter(canvas, rect_row(area, 1), "compute", metrics->compute_utilization / 100, value);
    snprintf(value, sizeof value, "%.1f%%", metrics->memory_utilization);
    draw_meter(canvas, rect_row(area, 2), "memory", metrics->memory_utilization / 100, value);
}
