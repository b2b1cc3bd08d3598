/* The results of the paper's evaluation, as a chart and as CSV. */
#ifndef CORE_WRITE_TEXT_EVALUATION_REPORT_H
#define CORE_WRITE_TEXT_EVALUATION_REPORT_H

#include "core/plan/evaluation.h"
#include "core/write/report/report.h"

/* There must be at least one, and all of one recipe but for its size. */
void evaluation_report_chart(const Evaluation *evaluations, int count, const TextStyle *style,
                             Text *out);
void evaluation_report_csv(const Evaluation *evaluations, int count, Text *out);

/* Adds "compact, 80 GPUs, 10 cases, wpm given 1 s for each". */
void evaluation_report_title(const Experiment *experiment, Text *out);

#endif
