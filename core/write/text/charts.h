/* The comparison of methods, the trade-off curve and the table of failures, drawn for people. */
#ifndef CORE_WRITE_TEXT_CHARTS_H
#define CORE_WRITE_TEXT_CHARTS_H

#include "core/plan/compare.h"
#include "core/plan/survive.h"
#include "core/plan/tradeoff.h"
#include "core/write/report/report.h"

void charts_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison,
                       const TextStyle *style, Text *out);
void charts_tradeoff(const Tradeoff *curve, const Timing *timing, const TextStyle *style,
                     Text *out);
void charts_survival(const Cluster *cluster, const Survival *survival, const TextStyle *style,
                     Text *out);

#endif
