/* The JSON documents. migplan(1) lists their fields, which never go away or change meaning. */
#ifndef CORE_WRITE_JSON_JSON_REPORT_H
#define CORE_WRITE_JSON_JSON_REPORT_H

#include "core/plan/compare.h"
#include "core/plan/survive.h"
#include "core/plan/tradeoff.h"
#include "core/write/report/report.h"

void json_report(const Report *report, Text *out);
void json_comparison(const Cluster *cluster, Goal goal, const Comparison *comparison, Text *out);
void json_tradeoff(const Cluster *cluster, const Tradeoff *curve, Text *out);
void json_survival(const Cluster *cluster, const Survival *survival, Text *out);

#endif
