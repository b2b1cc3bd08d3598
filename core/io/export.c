#include "core/io/export.h"

#include "core/io/write/json_report.h"
#include "core/io/write/text_report.h"

static const struct {
    const char *name;
    const char *extension;
} formats[FORMAT_COUNT] = {
    [FORMAT_TEXT] = {"text", ".txt"},
    [FORMAT_JSON] = {"json", ".json"},
    [FORMAT_MARKDOWN] = {"markdown", ".md"},
    [FORMAT_SCRIPT] = {"script", ".sh"},
    [FORMAT_MIG_PARTED] = {"mig-parted", ".yaml"},
};

const char *export_format_name(Format format)
{
    return formats[format].name;
}

const char *export_format_extension(Format format)
{
    return formats[format].extension;
}

bool export_report(const Report *report, Format format, const TextStyle *style, Text *out,
                   Error *error)
{
    if (format == FORMAT_TEXT) {
        text_report(report, style, out);
        return true;
    }
    if (format != FORMAT_JSON)
        return error_set(error, ERROR_INPUT, "format %s cannot be written", formats[format].name);
    json_report(report, out);
    return true;
}

bool export_plan(const Cluster *cluster, const Plan *plan, Format format, const TextStyle *style,
                 Text *out, Error *error)
{
    return export_report(&(Report){.cluster = cluster, .plan = plan}, format, style, out, error);
}
