/* What `migplan verify` prints. */
#ifndef CORE_WRITE_VERDICT_REPORT_H
#define CORE_WRITE_VERDICT_REPORT_H

#include "core/verify/verify.h"
#include "core/write/report/report.h"

void verdict_report_text(const Verdict *verdict, const TextStyle *style, Text *out);
void verdict_report_json(const Verdict *verdict, Text *out);

#endif
