/* The figures around the board: its metrics, its headroom and its meters. */
#include "tui/view/panels.h"

#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"
#include "tui/board/drag.h"
#include "tui/widget/widget.h"

enum { MOST_COLUMNS = 16, ROW_LABEL_WIDTH = 8, WIDEST_GAP = 4 };

typedef struct {
    const char *name;
    char before[24]; /* empty for a cost */
    char after[24];
    double gain; /* above 0 if it got better */
} Column;

typedef struct {
    Column of[MOST_COLUMNS];
    int count;
    bool changed;
    MetricValues before;
    MetricValues after;
} Table;

static Column *add_column(Table *table, const char *name, double gain)
{
    table->of[table->count] = (Column){.name = name, .gain = gain};
    return &table->of[table->count++];
}

static void add_metric(Table *table, const char *name, Metric metric)
{
    const double before = table->before.of[metric];
    const double after = table->after.of[metric];
    const char *unit = metric_info(metric)->unit == UNIT_PERCENT ? "%" : "";
    Column *column = add_column(table, name, metric_compare(metric, before, after));
    snprintf(column->before, sizeof column->before, "%.0f%s", before, unit);
    snprintf(column->after, sizeof column->after, "%.0f%s", after, unit);
}

static int count_stranded(const Cluster *cluster, const Slot *at)
{
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        count += !slot_pending(at[w]) && cluster->gpus[at[w].gpu].drained;
    return count;
}

/* `after` are the metrics of `at`. */
static void add_metrics(Table *table, const BoardState *board, const Slot *at, const Metrics *after)
{
    const Metrics *before = &board->origin_metrics;
    table->before = metric_values(before, NULL);
    table->after = metric_values(after, NULL);
    /* The board counts workloads, as its tray and its messages do, and not their slices. */
    table->before.of[METRIC_PENDING] = before->pending_count;
    table->after.of[METRIC_PENDING] = after->pending_count;
    add_metric(table, "GPUs", METRIC_GPUS);
    Column *wasted =
        add_column(table, "wasted slices", metrics_wastage(before) - metrics_wastage(after));
    snprintf(wasted->before, sizeof wasted->before, "%d", metrics_wastage(before));
    snprintf(wasted->after, sizeof wasted->after, "%d", metrics_wastage(after));
    if (before->pending_count || after->pending_count)
        add_metric(table, "pending", METRIC_PENDING);
    if (before->stranded_size || after->stranded_size) {
        table->before.of[METRIC_STRANDED] =
            count_stranded(board->shown.cluster, board->shown.other);
        table->after.of[METRIC_STRANDED] = count_stranded(board->shown.cluster, at);
        add_metric(table, "to drain", METRIC_STRANDED);
    }
    if (before->unresized || after->unresized)
        add_metric(table, "to resize", METRIC_UNRESIZED);
    if (before->crowding || after->crowding)
        add_metric(table, "crowded", METRIC_CROWDING);
    if (before->nodes_used != after->nodes_used)
        add_metric(table, "nodes", METRIC_NODES);
    add_metric(table, "compute", METRIC_COMPUTE_UTILIZATION);
    add_metric(table, "memory", METRIC_MEMORY_UTILIZATION);
}

static void add_cost(Table *table, const char *name, int value)
{
    Column *column = add_column(table, name, 0);
    snprintf(column->after, sizeof column->after, "%d", value);
}

static Table gather(const BoardState *board, const Plan *plan)
{
    Table table = {.changed = board->shown.changed_count || board_proposing(board)};
    AUTO_FREE Slot *preview = board_dragging(board) ? drag_preview(board) : NULL;
    const Metrics after =
        preview ? metrics_measure(board->shown.cluster, preview) : board->shown.metrics;
    const bool timed = plan && !preview;
    add_metrics(&table, board, preview ? preview : board->shown.at, &after);
    if (!board->attempt)
        add_metric(&table, "spare slices", METRIC_AVAILABILITY);
    if (preview)
        table.changed = true;
    else if (board->attempt)
        add_cost(&table, "steps", board->attempt->steps.count);
    else if (table.changed)
        add_cost(&table, "moves", plan ? plan->cost.moves : board->cost.moves);
    if (timed) {
        add_cost(&table, "waves", plan->cost.waves);
        Column *column = add_column(&table, "time", 0);
        snprintf(column->after, sizeof column->after, "~%.22s",
                 duration_text(plan->cost.seconds).text);
    }
    return table;
}

static bool differs(const Column *column)
{
    return *column->before && strcmp(column->before, column->after) != 0;
}

static int column_width(const Column *column, bool stacked)
{
    const int before = unicode_width(column->before);
    const int after = unicode_width(column->after);
    const int value = stacked           ? max_int(before, after)
                      : differs(column) ? before + 1 + after
                                        : after;
    return max_int(unicode_width(column->name), value);
}

static void draw_column(Canvas *canvas, const Column *column, Rect place, bool stacked)
{
    canvas_put(canvas, place, STYLE_MUTED, column->name);
    Pen pen = pen_at(canvas, rect_row(place, 1));
    if (stacked) {
        pen_put(&pen, STYLE_PLAIN, column->before);
        pen = pen_at(canvas, rect_row(place, 2));
    } else if (differs(column)) {
        pen_putf(&pen, STYLE_PLAIN, "%s→", column->before);
    }
    const double gain = differs(column) ? column->gain : 0;
    pen_put(&pen, gain > 0 ? STYLE_GOOD : gain < 0 ? STYLE_WARNING : STYLE_STRONG, column->after);
}

static int total_width(const Table *table, bool stacked)
{
    int width = 0;
    for (int i = 0; i < table->count; i++)
        width += column_width(&table->of[i], stacked);
    return width;
}

/* Drops these columns, in this order, until the row fits. */
static void shed_columns(Table *table, bool stacked, int width)
{
    static const char *const expendable[] = {"spare slices", "memory", "compute",
                                             "nodes",        "time",   "waves"};
    for (int e = 0; e < COUNT_OF(expendable); e++) {
        if (total_width(table, stacked) + 2 * (table->count - 1) <= width)
            return;
        int kept = 0;
        for (int i = 0; i < table->count; i++) {
            if (strcmp(table->of[i].name, expendable[e]) != 0)
                table->of[kept++] = table->of[i];
        }
        table->count = kept;
    }
}

void panel_metrics(Canvas *canvas, const BoardState *board, const Plan *plan, Rect area)
{
    Table table = gather(board, plan);
    if (!board->attempt)
        canvas_add_hotspot(canvas, area, HOTSPOT_KEY, '#');
    const bool stacked = area.height > 2 && table.changed;
    const Rect labels = rect_cut_left(&area, area.height > 2 ? ROW_LABEL_WIDTH : 1);
    for (int row = 1; area.height > 2 && row <= 1 + stacked; row++)
        canvas_put(canvas, rect_row(labels, row), STYLE_MUTED,
                   !stacked   ? " now"
                   : row == 1 ? " before"
                              : " after");
    shed_columns(&table, stacked, area.width);
    const int gap = clamp_int((area.width - total_width(&table, stacked)) / max_int(1, table.count),
                              2, WIDEST_GAP);
    for (int i = 0; i < table.count; i++) {
        const Rect place = rect_cut_left(&area, column_width(&table.of[i], stacked));
        draw_column(canvas, &table.of[i], place, stacked);
        rect_cut_left(&area, gap);
    }
}

void panel_headroom(Canvas *canvas, const BoardState *board, Rect row)
{
    const PlacementInfo *after = &board->shown;
    const PlacementInfo *before = board_proposing(board) ? &board->before : after;
    Pen pen = pen_at(canvas, row);
    pen_put(&pen, STYLE_MUTED,
            after->pending_count           ? " After pending, room for"
            : after->metrics.stranded_size ? " After the drain, room for"
                                           : " Room for");
    bool any = false;
    for (int i = 0; i < after->headroom_count; i++) {
        const Headroom *entry = &after->headroom[i];
        if (!entry->left && !entry->lacking && !before->headroom[i].left)
            continue;
        AUTO(text_free) Text count = {0};
        if (before->headroom[i].left != entry->left)
            text_addf(&count, "%d→", before->headroom[i].left);
        text_add_int(&count, entry->left);
        if (entry->lacking)
            text_addf(&count, " (%d short)", entry->lacking);
        const bool fits =
            unicode_width(count.bytes) + unicode_width(entry->profile) + 5 < pen_room(&pen);
        pen_putf(&pen, STYLE_MUTED, "  %s ", fits ? entry->profile : "…");
        if (fits)
            pen_put(&pen, entry->lacking ? STYLE_WARNING : STYLE_STRONG, count.bytes);
        any = true;
        if (!fits)
            break;
    }
    if (!any)
        pen_put(&pen, STYLE_MUTED, " nothing more");
    canvas_add_hotspot(canvas, (Rect){row.x, row.y, pen.x - row.x, 1}, HOTSPOT_KEY, 'H');
}

static void draw_meter(Canvas *canvas, Rect row, const char *label, double share, const char *value)
{
    enum { LABEL_WIDTH = 10, VALUE_WIDTH = 10 };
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
