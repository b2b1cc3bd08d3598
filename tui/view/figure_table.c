#include "tui/view/figure_table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/unicode.h"
#include "core/plan/compare.h"
#include "tui/widget/widget.h"

enum { WIDEST_COLUMN = 30, NUMBER_WIDTH = 5 };

/* The most useful come first, for screens that cannot show them all. Any others follow. */
static const Metric first_rows[] = {
    METRIC_GPUS,
    METRIC_STRANDED,
    METRIC_PENDING,
    METRIC_NODE_COST,
    METRIC_CROWDING,
    METRIC_ROUNDS,
    METRIC_COMPUTE_WASTAGE,
    METRIC_MEMORY_WASTAGE,
    METRIC_MOVED,
    METRIC_MOVES,
    METRIC_WAVES,
    METRIC_SECONDS,
    METRIC_DOWNTIME,
    METRIC_MIGRATED,
    METRIC_SEQUENTIAL,
    METRIC_AVAILABILITY,
    METRIC_COMPUTE_UTILIZATION,
    METRIC_MEMORY_UTILIZATION,
    METRIC_STAGING,
};

typedef struct {
    Canvas *canvas;
    const FigureColumn *columns;
    int count;
    int first; /* the columns on the screen are first to end - 1 */
    int end;
    int label_width;
    int width;
    double *ranked; /* room for a value of each column */
} Table;

void figure_column_note(FigureColumn *column, int note, Style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(column->notes[note], sizeof column->notes[note], format, arguments);
    va_end(arguments);
    column->styles[note] = style;
}

void figure_column_fill(FigureColumn *column, const Plan *plan)
{
    column->has_state = column->has_steps = true;
    column->before = metric_values(&plan->before, NULL);
    column->after = metric_values(&plan->after, &plan->cost);
    if (plan_falls_short(plan))
        figure_column_note(column, 0, STYLE_WARNING, "incomplete");
    else
        figure_column_note(column, 0, plan->status == STATUS_OPTIMAL ? STYLE_GOOD : STYLE_MUTED,
                           "%s", plan->by_hand ? "by hand" : method_status_name(plan->status));
}

/* The last column takes what is left over. */
static Rect column_of(const Table *table, Rect area, int column)
{
    rect_cut_left(&area, table->label_width + (column - table->first) * table->width);
    return rect_cut_left(&area, table->width + (column == table->end - 1 ? 2 : -1));
}

static bool has_value(const FigureColumn *column, Metric metric)
{
    return metric < METRIC_FIRST_COST ? column->has_state : column->has_steps;
}

typedef struct {
    double least;
    double most;
    int ranked; /* values in Table.ranked */
    int digits;
    bool tied;
} Row;

static Row row_of(const Table *table, Metric metric)
{
    Row row = {INFINITY, -INFINITY, .digits = NUMBER_WIDTH};
    for (const FigureColumn *each = table->columns; each != END_OF(table->columns, table->count);
         each++) {
        const double value = each->after.of[metric];
        if (!has_value(each, metric))
            continue;
        row.least = fmin(row.least, value);
        row.most = fmax(row.most, value);
        row.digits = max_int(row.digits, unicode_width(metric_text(metric, value).text));
        if (each->has_steps)
            table->ranked[row.ranked++] = value;
    }
    row.tied = row.least > row.most || metric_compare(metric, row.least, row.most) == 0;
    return row;
}

/* The bars span the differences: the least value has the shortest, and a tie has none. */
static void draw_row(const Table *table, Metric metric, Rect place)
{
    const Row row = row_of(table, metric);
    const int room = table->width - row.digits - 2;
    Pen pen = pen_at(table->canvas, (Rect){place.x, place.y, table->label_width, 1});
    pen_putf(&pen, row.tied ? STYLE_MUTED : STYLE_PLAIN, " %s", metric_label(metric));
    for (int c = table->first; c < table->end; c++) {
        const FigureColumn *column = &table->columns[c];
        const double value = column->after.of[metric];
        if (!has_value(column, metric))
            continue;
        const bool leads =
            column->has_steps && compare_leads(metric, value, table->ranked, row.ranked);
        pen = pen_at(table->canvas, column_of(table, place, c));
        pen_column_right(&pen, leads ? STYLE_GOOD : STYLE_PLAIN, row.digits,
                         metric_text(metric, value).text);
        pen_put(&pen, STYLE_GOOD, leads ? "*" : " ");
        if (!row.tied && value != 0)
            widget_bar(&pen,
                       leads               ? STYLE_GOOD
                       : column->has_steps ? STYLE_ACCENT
                                           : STYLE_MUTED,
                       room, 1 + (room - 1) * (value - row.least) / (row.most - row.least), room);
    }
}

static bool is_shown(const Table *table, Metric metric)
{
    bool shown = false;
    for (const FigureColumn *each = table->columns; each != END_OF(table->columns, table->count);
         each++)
        shown |= has_value(each, metric) && metric_is_shown(metric, &each->before, &each->after);
    return shown;
}

/* Returns their number. */
static int order_rows(const Table *table, Metric rows[METRIC_ALL])
{
    bool listed[METRIC_ALL] = {0};
    int count = 0;
    for (int i = 0; i < COUNT_OF(first_rows) + METRIC_COUNT; i++) {
        const Metric metric =
            i < COUNT_OF(first_rows) ? first_rows[i] : (Metric)(i - COUNT_OF(first_rows));
        if (!listed[metric] && is_shown(table, metric))
            rows[count++] = metric;
        listed[metric] = true;
    }
    return count;
}

/* If the rows do not all fit, drops tied rows, starting with the last. */
static void draw_rows(const Table *table, Rect area)
{
    Metric rows[METRIC_ALL];
    const int count = order_rows(table, rows);
    const int pitch = area.height > 2 * count ? 2 : 1;
    bool dropped[METRIC_ALL] = {0};
    for (int i = count - 1, excess = count - area.height; i > 0 && excess > 0; i--) {
        dropped[i] = row_of(table, rows[i]).tied;
        excess -= dropped[i];
    }
    for (int i = 0; i < count && area.height; i++) {
        if (!dropped[i])
            draw_row(table, rows[i], rect_row(rect_cut_top(&area, pitch), pitch - 1));
    }
}

static void draw_heading(Canvas *canvas, const FigureColumn *column, bool selected, Rect place)
{
    const Style style = selected ? STYLE_SELECTED : STYLE_STRONG;
    canvas_fill(canvas, rect_row(place, 0), style, " ");
    Pen pen = pen_at(canvas, place);
    if (selected && unicode_width(column->name) != place.width)
        pen_put(&pen, style, "▸");
    pen_put(&pen, style, column->name);
    for (int note = 0; note < FIGURE_NOTES; note++) {
        pen = pen_at(canvas, rect_row(place, 1 + note));
        pen_put(&pen, column->styles[note], column->notes[note]);
    }
}

void figure_table_draw(Canvas *canvas, const FigureColumn *columns, int count, int selected,
                       int least_width, Rect area)
{
    Table table = {canvas, columns, count,
                   .label_width = min_int(METRIC_LABEL_WIDTH + 2, area.width * 3 / 10 - 1),
                   .ranked = alloc_array(count, sizeof(double))};
    const int room = area.width - table.label_width - 2;
    const int fitting = clamp_int(room / least_width, 1, count);
    table.first = clamp_int(selected - (fitting - 1) / 2, 0, count - fitting);
    table.end = table.first + fitting;
    table.width = min_int(WIDEST_COLUMN, room / fitting);
    for (int c = table.first; c < table.end; c++) {
        draw_heading(canvas, &columns[c], c == selected, column_of(&table, area, c));
        canvas_add_hotspot(canvas, column_of(&table, area, c), HOTSPOT_ITEM, c);
    }
    Pen pen = pen_at(canvas, (Rect){area.x, area.y, table.label_width, 1});
    if (fitting < count)
        pen_putf(&pen, STYLE_MUTED, " ◂ %d to %d of %d ▸", table.first + 1, table.end, count);
    canvas_put(canvas, (Rect){area.x, area.y + FIGURE_NOTES, table.label_width, 1}, STYLE_MUTED,
               " * is the best");
    rect_cut_top(&area, FIGURE_HEADING_ROWS);
    draw_rows(&table, area);
    free(table.ranked);
}
