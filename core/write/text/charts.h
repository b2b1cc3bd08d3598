/* Charts of the methods, a trade-off, the failures and the paper's evaluation. */
#ifndef CORE_WRITE_TEXT_CHARTS_H
#define CORE_WRITE_TEXT_CHARTS_H

#include "core/plan/compare.h"
#include "core/plan/evaluation.h"
#include "core/plan/survive.h"
#include "core/plan/tradeoff.h"
#include "core/write/report/report.h"

void charts_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison,
                       const TextStyle *style, Text *out);
void charts_tradeoff(const Tradeoff *curve, const Timing *timing, const TextStyle *style,
                     Text *out);
void charts_survival(const Cluster *cluster, const Survival *survival, const TextStyle *style,
                     Text *out);

/* There must be at least one, and all of one recipe but for its size. */
void evaluation_report_chart(const Evaluation *evaluations, int count, const TextStyle *style,
                             Text *out);
void evaluation_report_csv(const Evaluation *evaluations, int count, Text *out);

/* Adds "compact, 80 GPUs, 10 cases, wpm given 1 s for each". */
void evaluation_report_title(const Experiment *experiment, Text *out);

#endif
