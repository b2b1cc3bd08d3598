#include <math.h>

#include "core/write/text/charts.h"
#include "core/write/text/text_report.h"

enum { NAMES_WIDTH = 17, PANEL_WIDTH = 26, VALUE_WIDTH = 7, NOW = METHOD_COUNT };

/* A row for each method, and one for the cluster as it is. */
typedef struct {
    bool present[METHOD_COUNT + 1];
    MetricValues figures[METHOD_COUNT + 1];
} Table;

static bool has_value(const Table *table, int row, Metric metric)
{
    return table->present[row] && (row != NOW || metric < METRIC_FIRST_COST);
}

static double largest(const Table *table, Metric metric)
{
    double most = 0;
    for (int row = 0; row <= NOW; row++) {
        if (has_value(table, row, metric))
            most = fmax(most, fabs(table->figures[row].of[metric]));
    }
    return most;
}

static bool leads(const Table *table, int row, Metric metric)
{
    double values[METHOD_COUNT];
    int count = 0;
    for (Method method = 0; method < METHOD_COUNT; method++) {
        if (table->present[method])
            values[count++] = table->figures[method].of[metric];
    }
    return compare_leads(metric, table->figures[row].of[metric], values, count);
}

static void put_cell(StyledText *styled, const Table *table, int row, Metric metric, int column)
{
    const double value = table->figures[row].of[metric];
    const bool best = row != NOW && leads(table, row, metric);
    const Ink ink = row == NOW ? INK_DIM : best ? INK_GOOD : INK_PLAIN;
    styled_right(styled, ink, column + VALUE_WIDTH - 1, "%s", metric_text(metric, value).text);
    styled_put(styled, ink, best ? "* " : "  ");
    styled_bar(styled, ink == INK_PLAIN ? INK_ACCENT : ink, value, largest(table, metric),
               PANEL_WIDTH - VALUE_WIDTH - 4);
}

static void put_band(StyledText *styled, const Table *table, const Metric *figures, int count)
{
    styled_line(styled);
    for (int i = 0; i < count; i++) {
        styled_pad(styled, NAMES_WIDTH + i * PANEL_WIDTH);
        styled_put(styled, INK_BOLD, metric_label(figures[i]));
    }
    styled_line(styled);
    for (int turn = 0; turn <= NOW; turn++) {
        const int row = turn ? turn - 1 : NOW;
        if (!has_value(table, row, figures[0]))
            continue;
        styled_putf(styled, row == NOW ? INK_DIM : INK_PLAIN, "  %s",
                    row == NOW ? "now" : method_info(row)->name);
        for (int i = 0; i < count; i++) {
            if (has_value(table, row, figures[i]))
                put_cell(styled, table, row, figures[i], NAMES_WIDTH + i * PANEL_WIDTH);
        }
        styled_line(styled);
    }
}

static void put_bars(StyledText *styled, const Table *table)
{
    Metric shown[METRIC_COUNT];
    int count = 0;
    Text zeros = {0};
    for (Metric metric = 0; metric < METRIC_COUNT; metric++) {
        bool of_note = false;
        for (Method method = 0; method < METHOD_COUNT; method++)
            of_note |= table->present[method] &&
                       metric_is_shown(metric, &table->figures[NOW], &table->figures[method]);
        if (metric_info(metric)->rare && !of_note)
            continue;
        if (largest(table, metric) > 0)
            shown[count++] = metric;
        else
            text_addf(&zeros, "%s%s", zeros.length ? "; " : "Zero for all: ", metric_label(metric));
    }
    const int across = max_int(1, (styled->style.width - NAMES_WIDTH + 3) / PANEL_WIDTH);
    for (int first = 0; first < count; first += across)
        put_band(styled, table, shown + first, min_int(across, count - first));
    styled_line(styled);
    styled_paragraph(styled, INK_DIM, 2, "* marks the best in each metric.");
    if (zeros.length) {
        text_add_char(&zeros, '.');
        styled_flush(styled, INK_DIM, 2, &zeros);
    }
}

static void put_outcome(StyledText *styled, Method method, const Contender *contender)
{
    const Plan *plan = &contender->plan;
    styled_putf(styled, INK_PLAIN, "  %s", method_info(method)->name);
    styled_pad(styled, NAMES_WIDTH);
    if (!contender->planned) {
        styled_paragraph(styled, INK_BAD, NAMES_WIDTH, "refused");
        styled_paragraph(styled, INK_DIM, NAMES_WIDTH, contender->refusal);
        return;
    }
    styled_put(styled, text_status_ink(plan->status), method_status_name(plan->status));
    styled_right(styled, INK_DIM, NAMES_WIDTH + 30, "planned in %.3fs", contender->seconds);
    styled_line(styled);
    if (*plan->reason)
        styled_paragraph(styled, INK_DIM, NAMES_WIDTH, plan->reason);
}

void charts_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison,
                       const TextStyle *style, Text *out)
{
    StyledText styled = styled_new(out, style);
    const Metrics now = metrics_measure(cluster, cluster->at);
    Table table = {.present[NOW] = true, .figures[NOW] = metric_values(&now, NULL)};
    Text text =
        text_format("Every method on goal %s: %s", goal_info(goal)->name, goal_info(goal)->summary);
    styled_flush(&styled, INK_BOLD, 0, &text);
    phrase_inventory(cluster, &text);
    styled_flush(&styled, INK_PLAIN, 0, &text);
    for (Method method = 0; method < METHOD_COUNT; method++) {
        const Contender *contender = &comparison->of[method];
        table.present[method] = contender->planned;
        table.figures[method] = metric_values(&contender->plan.after, &contender->plan.cost);
    }
    put_bars(&styled, &table);
    styled_heading(&styled, "Status");
    for (Method method = 0; method < METHOD_COUNT; method++)
        put_outcome(&styled, method, &comparison->of[method]);
}
