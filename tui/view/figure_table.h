/* The figures of several plans, side by side. */
#ifndef TUI_VIEW_FIGURE_TABLE_H
#define TUI_VIEW_FIGURE_TABLE_H

#include "core/plan/plan_result.h"
#include "tui/draw/canvas.h"

enum { FIGURE_NOTES = 2, FIGURE_HEADING_ROWS = 1 + FIGURE_NOTES };

typedef struct {
    const char *name; /* borrowed */
    char notes[FIGURE_NOTES][32];
    Style styles[FIGURE_NOTES];
    bool has_state; /* otherwise it has no figures */
    bool has_steps; /* it also has costs, and is ranked */
    MetricValues before;
    MetricValues after;
} FigureColumn;

/* Gives it the plan's figures, and as its first note what is unmet or else the status. */
void figure_column_fill(FigureColumn *column, const Plan *plan);
void figure_column_note(FigureColumn *column, int note, Style style, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* Draws as many columns as fit at `least_width`, with the selected one among them. Each leaves a
 * HOTSPOT_ITEM with its index. */
void figure_table_draw(Canvas *canvas, const FigureColumn *columns, int count, int selected,
                       int least_width, Rect area);

#endif
