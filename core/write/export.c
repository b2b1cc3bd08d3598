#include "core/write/export.h"

#include "core/write/json/json_report.h"
#include "core/write/mig_parted/mig_parted.h"
#include "core/write/runbook/runbook.h"
#include "core/write/script/script.h"
#include "core/write/text/text_report.h"

static const struct {
    const char *name;
    const char *extension;
    bool (*write_plan)(const Report *report, Text *out, Error *error);
} formats[FORMAT_COUNT] = {
    [FORMAT_TEXT] = {"text", ".txt", NULL},
    [FORMAT_JSON] = {"json", ".json", NULL},
    [FORMAT_MARKDOWN] = {"markdown", ".md", runbook_write},
    [FORMAT_SCRIPT] = {"script", ".sh", script_write},
    [FORMAT_MIG_PARTED] = {"mig-parted", ".yaml", mig_parted_write},
    [FORMAT_CONFIG_MAP] = {"configmap", ".yaml", mig_parted_write_config_map},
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
    if (format == FORMAT_TEXT)
        text_report(report, style, out);
    else if (format == FORMAT_JSON)
        json_report(report, out);
    else if (report->plan)
        return formats[format].write_plan(report, out, error);
    else
        return error_set(error, ERROR_INPUT, "the %s format needs a plan", formats[format].name);
    return true;
}
