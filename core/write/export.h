/* A plan or a cluster in the formats that other tools and people take. */
#ifndef CORE_WRITE_EXPORT_H
#define CORE_WRITE_EXPORT_H

#include "core/write/report/report.h"

typedef enum {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_MARKDOWN,
    FORMAT_SCRIPT,
    FORMAT_MIG_PARTED,
    FORMAT_CONFIG_MAP,
    FORMAT_COUNT,
} Format;

/* The word after --format, and the usual file ending with its dot. */
const char *export_format_name(Format format);
const char *export_format_extension(Format format);

/* Adds the report to `out`. Fails with ERROR_INPUT if the format cannot express it. */
bool export_report(const Report *report, Format format, const TextStyle *style, Text *out,
                   Error *error);

#endif
