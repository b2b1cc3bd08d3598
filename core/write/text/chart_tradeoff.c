#include <math.h>
#include <stdio.h>

#include "core/write/report/phrases.h"
#include "core/write/text/charts.h"
#include "core/write/text/text_report.h"

enum { AXIS_COLUMN = 9, PLOT_HEIGHT = 12, WIDEST_PLOT = 66, WIDEST_STEP = 8 };

typedef struct {
    const Tradeoff *curve;
    int most_moved;
    int height; /* rows above the lowest */
    double columns_per_gpu;
} Plot;

static int freed(const Tradeoff *curve, int point)
{
    return curve->gpus_before - curve->points[point].gpus_used;
}

static int column_of(const Plot *plot, int point)
{
    const int beyond_first = freed(plot->curve, point) - freed(plot->curve, 0);
    return AXIS_COLUMN + 2 + (int)lround(beyond_first * plot->columns_per_gpu);
}

static int row_of(const Plot *plot, int point)
{
    const double share = (double)plot->curve->points[point].moved_size / plot->most_moved;
    return (int)lround(share * plot->height);
}

static void put_row(StyledText *styled, const Plot *plot, int row)
{
    if (row % 3 == 0 || row == plot->height)
        styled_right(styled, INK_DIM, AXIS_COLUMN - 1, "%.0f",
                     (double)plot->most_moved * row / plot->height);
    styled_pad(styled, AXIS_COLUMN);
    styled_repeat(styled, INK_DIM, GLYPH_EDGE, 1);
    for (int i = 0; i < plot->curve->count; i++) {
        if (row_of(plot, i) == row && styled->column <= column_of(plot, i)) {
            styled_pad(styled, column_of(plot, i));
            styled_repeat(styled, INK_ACCENT, GLYPH_POINT, 1);
        }
    }
    styled_line(styled);
}

static void put_axis(StyledText *styled, const Plot *plot)
{
    const int last = plot->curve->count - 1;
    styled_pad(styled, AXIS_COLUMN);
    styled_repeat(styled, INK_DIM, GLYPH_CORNER, 1);
    styled_repeat(styled, INK_DIM, GLYPH_RULE, column_of(plot, last) - AXIS_COLUMN + 1);
    styled_line(styled);
    const int label_width = 2 + snprintf(NULL, 0, "%d", freed(plot->curve, last));
    for (int i = 0; i <= last; i++) {
        const int end = column_of(plot, i) + 1;
        const bool clear_of_last = i == last || end + label_width <= column_of(plot, last) + 1;
        if (end >= styled->column + label_width && clear_of_last)
            styled_right(styled, INK_DIM, end, "%d", freed(plot->curve, i));
    }
    styled_line(styled);
    styled_right(styled, INK_PLAIN, max_int(AXIS_COLUMN + 12, column_of(plot, last) + 1),
                 "GPUs freed");
    styled_line(styled);
}

static void put_plot(StyledText *styled, const Tradeoff *curve)
{
    const int span = freed(curve, curve->count - 1) - freed(curve, 0);
    const int width = min_int(WIDEST_PLOT, styled->style.width - AXIS_COLUMN - 4);
    Plot plot = {.curve = curve, .most_moved = 1};
    for (int i = 0; i < curve->count; i++)
        plot.most_moved = max_int(plot.most_moved, curve->points[i].moved_size);
    plot.height = min_int(PLOT_HEIGHT, plot.most_moved);
    /* Whole columns keep the points evenly spaced. */
    plot.columns_per_gpu = span > width ? (double)width / span : min_int(WIDEST_STEP, width / span);
    styled_line(styled);
    styled_paragraph(styled, INK_PLAIN, 2, "Slices moved");
    for (int row = plot.height; row >= 0; row--)
        put_row(styled, &plot, row);
    put_axis(styled, &plot);
}

static void put_table(StyledText *styled, const Tradeoff *curve)
{
    styled_heading(styled, "   Freed    Used  Slices   Moves  Waves   Estimate  Status");
    for (int i = 0; i < curve->count; i++) {
        const TradeoffPoint *point = &curve->points[i];
        Text time = {0};
        duration_add(&time, point->estimated_seconds);
        styled_putf(styled, INK_PLAIN, "%8d%8d%8d%8d%7d%11s  ", freed(curve, i), point->gpus_used,
                    point->moved_size, point->moves, point->waves, time.bytes);
        styled_put(styled, text_status_ink(point->status), method_status_name(point->status));
        styled_line(styled);
        text_free(&time);
    }
}

void charts_tradeoff(const Tradeoff *curve, const Timing *timing, const TextStyle *style, Text *out)
{
    StyledText styled = styled_new(out, style);
    Text text = {0};
    styled_paragraph(&styled, INK_BOLD, 0, "GPUs freed against memory slices moved");
    text_add_count(&text, curve->gpus_before, "GPU");
    text_add(&text, " in use now.");
    if (freed(curve, curve->count - 1) <= 0)
        text_add(&text, " No plan was found that frees any.");
    if (curve->sampled)
        text_add(&text, " The curve is sampled: some counts between the points were not tried.");
    styled_flush(&styled, INK_PLAIN, 0, &text);
    if (curve->count > 1)
        put_plot(&styled, curve);
    put_table(&styled, curve);
    styled_line(&styled);
    phrase_rates(timing, &text);
    styled_flush(&styled, INK_DIM, 0, &text);
    styled_paragraph(&styled, INK_DIM, 0,
                     "For a point's plan: migplan plan compact FILE --target-gpus USED");
}
