/* The results of the paper's evaluation, as a chart and as CSV. */
#include <inttypes.h>

#include "core/write/text/charts.h"
#include "core/write/text/styled_text.h"

/* A panel is one metric: for each method its mean, its normalised mean and a bar. */
enum { NAME_WIDTH = 14, PANEL_WIDTH = 22, MEAN_END = 6, SHARE_END = 12, BAR_WIDTH = 8 };

void evaluation_report_title(const Experiment *experiment, Text *out)
{
    text_addf(out, "%s, %s, %s", goal_info(experiment->use_case)->name,
              count_text(experiment->recipe.gpus, "GPU").text,
              count_text(experiment->cases, "case").text);
    if (experiment->wpm_seconds > 0)
        text_addf(out, ", wpm given %g s for each", experiment->wpm_seconds);
}

static void add_row_name(const EvaluationRow *row, Text *out)
{
    text_addf(out, "%s%s", method_info(row->method)->name, row->goal == GOAL_JOINT ? " joint" : "");
}

static bool is_best(const Evaluation *evaluation, int row, Metric metric)
{
    for (int r = 0; r < evaluation->row_count; r++) {
        if (metric_compare(metric, evaluation->rows[r].mean[metric],
                           evaluation->rows[row].mean[metric]) < 0)
            return false;
    }
    return true;
}

static void draw_cell(StyledText *styled, const Evaluation *evaluation, int row, Metric metric,
                      int column)
{
    const double mean = evaluation->rows[row].mean[metric];
    const double share = evaluation_normalised(evaluation, row, metric);
    const int decimals = mean > -10 && mean < 100 ? 2 : mean > -100 && mean < 1000 ? 1 : 0;
    styled_right(styled, INK_PLAIN, column + MEAN_END, "%.*f", decimals, mean);
    styled_right(styled, INK_DIM, column + SHARE_END, "%.2f", share);
    styled_pad(styled, column + SHARE_END + 1);
    styled_bar(styled, is_best(evaluation, row, metric) ? INK_GOOD : INK_ACCENT, share, 1,
               BAR_WIDTH);
}

static void draw_panels(StyledText *styled, const Evaluation *evaluation, int first, int count)
{
    for (int i = 0; i < count; i++) {
        styled_pad(styled, NAME_WIDTH + i * PANEL_WIDTH);
        styled_put(styled, INK_BOLD, metric_label(evaluation_metrics[first + i]));
    }
    styled_line(styled);
    AUTO(text_free) Text name = {0};
    for (int r = 0; r < evaluation->row_count; r++) {
        add_row_name(&evaluation->rows[r], text_clear(&name));
        styled_put(styled, INK_PLAIN, text_string(&name));
        for (int i = 0; i < count; i++)
            draw_cell(styled, evaluation, r, evaluation_metrics[first + i],
                      NAME_WIDTH + i * PANEL_WIDTH);
        styled_line(styled);
    }
}

/* "Cases with a workload pending: rules 2, first-fit 7.", unless there are none. */
static void draw_case_counts(StyledText *styled, const Evaluation *evaluation, bool pending)
{
    AUTO(text_free) Text line = {0};
    for (int r = 0; r < evaluation->row_count; r++) {
        const EvaluationRow *row = &evaluation->rows[r];
        const int cases = pending ? row->cases_pending : row->cases_cut_short;
        if (!cases)
            continue;
        text_add(&line, line.length ? ", "
                        : pending   ? "Cases with a workload pending: "
                                    : "Cases that reached the time limit: ");
        add_row_name(row, &line);
        text_addf(&line, " %d", cases);
    }
    if (line.length) {
        text_add_char(&line, '.');
        styled_flush(styled, INK_DIM, 0, &line);
    }
}

static void draw_evaluation(StyledText *styled, const Evaluation *evaluation)
{
    AUTO(text_free) Text title = {0};
    evaluation_report_title(&evaluation->experiment, &title);
    styled_heading(styled, text_string(&title));
    const int across = max_int(1, (styled->style.width - NAME_WIDTH) / PANEL_WIDTH);
    for (int first = 0; first < EVALUATION_METRICS; first += across)
        draw_panels(styled, evaluation, first, min_int(across, EVALUATION_METRICS - first));
    draw_case_counts(styled, evaluation, true);
    draw_case_counts(styled, evaluation, false);
}

void evaluation_report_chart(const Evaluation *evaluations, int count, const TextStyle *style,
                             Text *out)
{
    const Recipe *recipe = &evaluations[0].experiment.recipe;
    StyledText styled = styled_new(out, style);
    AUTO(text_free) Text legend = {0};
    text_addf(
        &legend,
        "The paper's evaluation on generated %s clusters, %s +me workloads, from seed %" PRIu64
        ". Each metric shows its mean, then that mean over the largest of any method, "
        "as a number and as a bar.",
        recipe->model->name, recipe->media ? "with" : "without", recipe->seed);
    styled_flush(&styled, INK_PLAIN, 0, &legend);
    for (int i = 0; i < count; i++)
        draw_evaluation(&styled, &evaluations[i]);
}

static void add_csv_row(const Evaluation *evaluation, int r, Text *out)
{
    const Experiment *experiment = &evaluation->experiment;
    const EvaluationRow *row = &evaluation->rows[r];
    for (int i = 0; i < EVALUATION_METRICS; i++) {
        const Metric metric = evaluation_metrics[i];
        text_addf(out, "%s,%d,%s,%" PRIu64 ",%d,%g,", goal_info(experiment->use_case)->name,
                  experiment->recipe.gpus, experiment->recipe.media ? "true" : "false",
                  experiment->recipe.seed, experiment->cases, experiment->wpm_seconds);
        text_addf(out, "%s,%s,%d,%d,%s,%.4f,%.4f\n", method_info(row->method)->name,
                  goal_info(row->goal)->name, row->cases_pending, row->cases_cut_short,
                  metric_info(metric)->key, row->mean[metric],
                  evaluation_normalised(evaluation, r, metric));
    }
}

void evaluation_report_csv(const Evaluation *evaluations, int count, Text *out)
{
    text_add(out, "use_case,gpus,me,seed,cases,wpm_time_limit,method,goal,cases_pending,"
                  "cases_at_limit,metric,mean,normalised\n");
    for (int i = 0; i < count; i++) {
        for (int r = 0; r < evaluations[i].row_count; r++)
            add_csv_row(&evaluations[i], r, out);
    }
}
