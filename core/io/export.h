/* A plan or a cluster in the formats that other tools and people take. */
#ifndef CORE_IO_EXPORT_H
#define CORE_IO_EXPORT_H

#include "core/plan/plan.h"

typedef enum {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_MARKDOWN,
    FORMAT_SCRIPT,
    FORMAT_MIG_PARTED,
    FORMAT_COUNT,
} Format;

/* How the text format is drawn. {0} is plain ASCII at 80 columns. */
typedef struct {
    bool colour;
    bool unicode;
    int width;
    bool unabridged; /* otherwise long lists are cut short, and say so */
} TextStyle;

/* What it would take to place one workload: the answer of plan_room_for. */
typedef struct {
    int workload;
    Plan plan;
} Room;

typedef struct {
    Room *of;
    int count;
} Rooms;

/* Borrows everything. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan; /* NULL for the cluster as it is, which only text and JSON can show */
    Rooms rooms;      /* from where the plan ends; only text and JSON have them */
    /* What has to be done before the plan's first step, in sentences; NULL or empty if nothing. */
    const char *premises;
} Report;

/* The word after --format, and the usual file ending with its dot. */
const char *export_format_name(Format format);
const char *export_format_extension(Format format);

/* Adds the report to `out`. Fails with ERROR_INPUT if the format cannot express it. */
bool export_report(const Report *report, Format format, const TextStyle *style, Text *out,
                   Error *error);

#endif
