/* The comparison of methods and the trade-off curve, drawn for people. */
#ifndef CORE_IO_WRITE_CHARTS_H
#define CORE_IO_WRITE_CHARTS_H

#include "core/io/export.h"
#include "core/plan/compare.h"
#include "core/plan/tradeoff.h"

void charts_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison,
                       const TextStyle *style, Text *out);
void charts_tradeoff(const Tradeoff *curve, const Timing *timing, const TextStyle *style,
                     Text *out);

#endif
