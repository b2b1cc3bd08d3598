#include <math.h>

#include "core/io/write/charts.h"
#include "core/io/write/figures.h"
#include "core/io/write/phrases.h"
#include "core/io/write/text_report.h"

enum { NAMES_WIDTH = 17, PANEL_WIDTH = 26, VALUE_WIDTH = 7, NOW = METHOD_COUNT };

/* A row for each method, and one for the cluster as it is. */
typedef struct {
    bool present[METHOD_COUNT + 1];
    Figures figures[METHOD_COUNT + 1];
} Table;

static bool has_value(const Table *table, int row, Figure figure)
{
    return table->present[row] && (row != NOW || figure < FIGURE_FIRST_COST);
}

static double largest(const Table *table, Figure figure)
{
    double most = 0;
    for (int row = 0; row <= NOW; row++) {
        if (has_value(table, row, figure))
            most = fmax(most, fabs(table->figures[row].of[figure]));
    }
    return most;
}

/* No method does better, and some method does worse. */
static bool leads(const Table *table, int row, Figure figure)
{
    bool beats_one = false;
    for (Method other = 0; other < METHOD_COUNT; other++) {
        if (!table->present[other])
            continue;
        const int order = figure_compare(figure, table->figures[row].of[figure],
                                         table->figures[other].of[figure]);
        if (order > 0)
            return false;
        beats_one |= order < 0;
    }
    return beats_one;
}

static void put_cell(Sheet *sheet, const Table *table, int row, Figure figure, int column)
{
    const double value = table->figures[row].of[figure];
    const bool best = row != NOW && leads(table, row, figure);
    const Ink ink = row == NOW ? INK_DIM : best ? INK_GOOD : INK_PLAIN;
    sheet_right(sheet, ink, column + VALUE_WIDTH - 1, "%s", figure_text(figure, value).text);
    sheet_put(sheet, ink, best ? "* " : "  ");
    sheet_bar(sheet, ink == INK_PLAIN ? INK_ACCENT : ink, value, largest(table, figure),
              PANEL_WIDTH - VALUE_WIDTH - 4);
}

static void put_band(Sheet *sheet, const Table *table, const Figure *figures, int count)
{
    sheet_line(sheet);
    for (int i = 0; i < count; i++) {
        sheet_pad(sheet, NAMES_WIDTH + i * PANEL_WIDTH);
        sheet_put(sheet, INK_BOLD, figure_label(figures[i]));
    }
    sheet_line(sheet);
    for (int turn = 0; turn <= NOW; turn++) {
        const int row = turn ? turn - 1 : NOW;
        if (!has_value(table, row, figures[0]))
            continue;
        sheet_putf(sheet, row == NOW ? INK_DIM : INK_PLAIN, "  %s",
                   row == NOW ? "now" : method_info(row)->name);
        for (int i = 0; i < count; i++) {
            if (has_value(table, row, figures[i]))
                put_cell(sheet, table, row, figures[i], NAMES_WIDTH + i * PANEL_WIDTH);
        }
        sheet_line(sheet);
    }
}

static void put_bars(Sheet *sheet, const Table *table)
{
    Figure shown[FIGURE_COUNT];
    int count = 0;
    Text zeros = {0};
    for (Figure figure = 0; figure < FIGURE_COUNT; figure++) {
        if (largest(table, figure) > 0)
            shown[count++] = figure;
        else
            text_addf(&zeros, "%s%s", zeros.length ? "; " : "Zero for all: ", figure_label(figure));
    }
    const int across = max_int(1, (sheet->style.width - NAMES_WIDTH + 3) / PANEL_WIDTH);
    for (int first = 0; first < count; first += across)
        put_band(sheet, table, shown + first, min_int(across, count - first));
    sheet_line(sheet);
    sheet_paragraph(sheet, INK_DIM, 2, "* marks the best in each metric.");
    if (zeros.length) {
        text_add_char(&zeros, '.');
        sheet_flush(sheet, INK_DIM, 2, &zeros);
    }
}

static void put_outcome(Sheet *sheet, Method method, const Contender *contender)
{
    const Plan *plan = &contender->plan;
    sheet_putf(sheet, INK_PLAIN, "  %s", method_info(method)->name);
    sheet_pad(sheet, NAMES_WIDTH);
    if (!contender->planned) {
        sheet_paragraph(sheet, INK_BAD, NAMES_WIDTH, "refused");
        sheet_paragraph(sheet, INK_DIM, NAMES_WIDTH, contender->refusal);
        return;
    }
    sheet_put(sheet, text_status_ink(plan->status), method_status_name(plan->status));
    sheet_right(sheet, INK_DIM, NAMES_WIDTH + 30, "planned in %.3fs", contender->seconds);
    sheet_line(sheet);
    if (*plan->reason)
        sheet_paragraph(sheet, INK_DIM, NAMES_WIDTH, plan->reason);
}

void charts_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison,
                       const TextStyle *style, Text *out)
{
    Sheet sheet = sheet_new(out, style);
    const Metrics now = metrics_measure(cluster, cluster->at);
    Table table = {.present[NOW] = true, .figures[NOW] = figures_of(&now, NULL)};
    Text text = {0};
    text_addf(&text, "Every method on goal %s: %s", goal_info(goal)->name,
              goal_info(goal)->summary);
    sheet_flush(&sheet, INK_BOLD, 0, &text);
    phrase_inventory(cluster, &text);
    sheet_flush(&sheet, INK_PLAIN, 0, &text);
    for (Method method = 0; method < METHOD_COUNT; method++) {
        const Contender *contender = &comparison->of[method];
        table.present[method] = contender->planned;
        table.figures[method] = figures_of(&contender->plan.after, &contender->plan.cost);
    }
    put_bars(&sheet, &table);
    sheet_heading(&sheet, "Status");
    for (Method method = 0; method < METHOD_COUNT; method++)
        put_outcome(&sheet, method, &comparison->of[method]);
}
