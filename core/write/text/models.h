/* The catalog of GPU models, for people and as JSON. */
#ifndef CORE_WRITE_TEXT_MODELS_H
#define CORE_WRITE_TEXT_MODELS_H

#include "core/write/report/report.h"

/* One model with its legal placements drawn, or for NULL a table of the whole catalog. */
void models_text(const GpuModel *model, const TextStyle *style, Text *out);
/* One model, or for NULL all of them. */
void models_json(const GpuModel *model, Text *out);

#endif
