/* A cluster, a plan or the catalog of GPU models, written out. */
#ifndef CORE_WRITE_TEXT_TEXT_REPORT_H
#define CORE_WRITE_TEXT_TEXT_REPORT_H

#include "core/write/report/report.h"
#include "core/write/text/styled_text.h"

void text_report(const Report *report, const TextStyle *style, Text *out);

/* The colour of a status word. */
Ink text_status_ink(Status status);

/* One model with its legal placements drawn, or for NULL a table of the whole catalog. */
void models_text(const GpuModel *model, const TextStyle *style, Text *out);
/* One model, or for NULL all of them. */
void models_json(const GpuModel *model, Text *out);

#endif
