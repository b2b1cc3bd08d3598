#include <math.h>

#include "core/write/text/charts.h"
#include "core/write/text/text_report.h"

enum { AXIS_COLUMN = 9, PLOT_HEIGHT = 12, WIDEST_PLOT = 66, WIDEST_STEP = 8 };

typedef struct {
    const Tradeoff *curve;
    double least_gain;
    double most_gain;
    double most_spent;
    int height; /* rows above the lowest */
    double columns_per_unit;
} Plot;

static double gain_of(const Tradeoff *curve, int point)
{
    return curve->before - curve->points[point].value;
}

static int column_at(const Plot *plot, double gain)
{
    return AXIS_COLUMN + 2 + (int)lround((gain - plot->least_gain) * plot->columns_per_unit);
}

static int row_of(const Plot *plot, int point)
{
    return (int)lround(plot->curve->points[point].spent / plot->most_spent * plot->height);
}

static void put_number(StyledText *styled, Ink ink, int end, TradeoffFigure figure, double number)
{
    AUTO(text_free) Text text = {0};
    tradeoff_add_figure(figure, number, &text);
    styled_right(styled, ink, end, "%s%s", styled->column ? " " : "", text.bytes);
}

static void put_row(StyledText *styled, const Plot *plot, int row)
{
    const TradeoffFigure spent = tradeoff_axis_info(plot->curve->axis)->spent;
    if (row % 3 == 0 || row == plot->height)
        put_number(styled, INK_DIM, AXIS_COLUMN - 1, spent,
                   rint(plot->most_spent * row / plot->height));
    styled_pad(styled, AXIS_COLUMN);
    styled_repeat(styled, INK_DIM, GLYPH_EDGE, 1);
    for (int i = 0; i < plot->curve->count; i++) {
        const int column = column_at(plot, gain_of(plot->curve, i));
        if (row_of(plot, i) == row && styled->column <= column) {
            styled_pad(styled, column);
            styled_repeat(styled, INK_ACCENT, GLYPH_POINT, 1);
        }
    }
    styled_line(styled);
}

static void put_axis(StyledText *styled, const Plot *plot)
{
    const Tradeoff *curve = plot->curve;
    const int last_end = column_at(plot, plot->most_gain) + 1;
    styled_pad(styled, AXIS_COLUMN);
    styled_repeat(styled, INK_DIM, GLYPH_CORNER, 1);
    styled_repeat(styled, INK_DIM, GLYPH_RULE, last_end - AXIS_COLUMN);
    styled_line(styled);
    AUTO(text_free) Text widest = {0};
    tradeoff_add_figure(tradeoff_value(curve), plot->most_gain, &widest);
    const int label_width = 2 + (int)widest.length;
    for (int i = 0; i < curve->count; i++) {
        const int end = column_at(plot, gain_of(curve, i)) + 1;
        if (end >= styled->column + label_width &&
            (end == last_end || end + label_width <= last_end))
            put_number(styled, INK_DIM, end, tradeoff_value(curve), gain_of(curve, i));
    }
    styled_line(styled);
    styled_right(styled, INK_PLAIN, max_int(AXIS_COLUMN + 12, last_end), "%s",
                 tradeoff_axis_info(curve->axis)->gain);
    styled_line(styled);
}

static Plot measure(const Tradeoff *curve, int width)
{
    Plot plot = {curve, INFINITY, -INFINITY, .most_spent = 1};
    for (int i = 0; i < curve->count; i++) {
        plot.least_gain = fmin(plot.least_gain, gain_of(curve, i));
        plot.most_gain = fmax(plot.most_gain, gain_of(curve, i));
        plot.most_spent = fmax(plot.most_spent, curve->points[i].spent);
    }
    const double span = plot.most_gain - plot.least_gain;
    plot.height = (int)fmin(PLOT_HEIGHT, plot.most_spent);
    if (span <= 0)
        return plot;
    /* For counts, whole columns keep the points evenly spaced. */
    const bool whole = tradeoff_value(curve).unit == UNIT_COUNT && span <= width;
    plot.columns_per_unit = whole ? fmin(WIDEST_STEP, floor(width / span)) : width / span;
    return plot;
}

static void put_plot(StyledText *styled, const Plot *plot)
{
    styled_line(styled);
    styled_paragraph(styled, INK_PLAIN, 2, tradeoff_axis_info(plot->curve->axis)->spent.label);
    for (int row = plot->height; row >= 0; row--)
        put_row(styled, plot, row);
    put_axis(styled, plot);
}

static void put_table(StyledText *styled, const Tradeoff *curve)
{
    static const char *const titles[AXIS_COUNT] = {[AXIS_GPUS] = "   Freed    Used",
                                                   [AXIS_NODES] = "   Freed    Used",
                                                   [AXIS_COST] = "   Saved    Cost",
                                                   [AXIS_WAIT] = "      Wait  Gained    Left"};
    const bool waits = curve->axis == AXIS_WAIT;
    AUTO(text_free) Text text = {0};
    text_addf(&text, "%s  Slices   Moves  Waves   Estimate  Status", titles[curve->axis]);
    styled_heading(styled, text.bytes);
    for (int i = 0; i < curve->count; i++) {
        const TradeoffPoint *point = &curve->points[i];
        /* Exact, since --wait with a rounded figure could miss the job. */
        duration_add_exact(text_clear(&text), point->spent);
        if (waits)
            styled_putf(styled, INK_PLAIN, "%10s", text.bytes);
        put_number(styled, INK_PLAIN, styled->column + 8, tradeoff_value(curve), gain_of(curve, i));
        put_number(styled, INK_PLAIN, styled->column + 8, tradeoff_value(curve), point->value);
        styled_putf(styled, INK_PLAIN, "%8d%8d%7d%11s  ", point->moved_size, point->moves,
                    point->waves, duration_text(point->estimated_seconds).text);
        styled_put(styled, text_status_ink(point->status), method_status_name(point->status));
        styled_line(styled);
        if (point->stranded_size) {
            term_add_value(TERM_STRANDED, point->stranded_size, text_clear(&text));
            styled_flush(styled, INK_WARNING, 12, &text);
        }
    }
}

static void add_starting_point(const Tradeoff *curve, const Plot *plot, Text *out)
{
    const TradeoffFigure value = tradeoff_value(curve);
    if (value.unit == UNIT_COUNT && curve->axis != AXIS_WAIT) {
        text_addf(out, "%s in use now.",
                  count_text((int)curve->before, curve->axis == AXIS_GPUS ? "GPU" : "node").text);
    } else {
        text_addf(out, "%s %s: ", value.label, curve->axis == AXIS_WAIT ? "without a wait" : "now");
        tradeoff_add_figure(value, curve->before, out);
        text_add_char(out, '.');
    }
    if (plot->most_gain <= 0)
        text_add(out, curve->axis == AXIS_GPUS || curve->axis == AXIS_NODES
                          ? " No plan was found that frees any."
                          : " No plan was found that lowers that.");
    if (curve->sampled)
        text_addf(out, " The curve is sampled: some %s between the points were not tried.",
                  curve->axis == AXIS_WAIT ? "waits" : "counts");
}

static void add_way_to_plan(const Tradeoff *curve, Text *out)
{
    if (curve->axis == AXIS_NODES) {
        text_add(out, "For the cheapest set of nodes: migplan plan consolidate FILE");
        return;
    }
    text_addf(out, "For a point's plan: migplan plan %s FILE %s", goal_info(curve->goal)->name,
              curve->axis == AXIS_GPUS ? "--target-gpus USED"
              : curve->axis == AXIS_WAIT
                  ? "--wait WAIT"
                  : "--target-cost COST, which also places pending workloads");
}

void charts_tradeoff(const Tradeoff *curve, const Timing *timing, const TextStyle *style, Text *out)
{
    StyledText styled = styled_new(out, style);
    const Plot plot = measure(curve, min_int(WIDEST_PLOT, styled.style.width - AXIS_COLUMN - 4));
    Text text = {0};
    if (curve->axis == AXIS_WAIT)
        text_addf(&text, "What %s gains by waiting for jobs", goal_info(curve->goal)->name);
    else
        text_addf(&text, "%s against memory slices moved", tradeoff_axis_info(curve->axis)->gain);
    styled_flush(&styled, INK_BOLD, 0, &text);
    add_starting_point(curve, &plot, &text);
    styled_flush(&styled, INK_PLAIN, 0, &text);
    if (plot.columns_per_unit > 0)
        put_plot(&styled, &plot);
    put_table(&styled, curve);
    styled_line(&styled);
    phrase_rates(timing, &text);
    styled_flush(&styled, INK_DIM, 0, &text);
    add_way_to_plan(curve, &text);
    styled_flush(&styled, INK_DIM, 0, &text);
}
