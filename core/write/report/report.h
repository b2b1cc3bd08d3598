/* What every writer is given. */
#ifndef CORE_WRITE_REPORT_REPORT_H
#define CORE_WRITE_REPORT_REPORT_H

#include "core/plan/plan.h"
#include "core/plan/remedies.h"

/* How the text format is drawn. {0} is plain ASCII at 80 columns. */
typedef struct {
    bool colour;
    bool unicode;
    int width;
    bool unabridged; /* otherwise long lists are cut short, and say so */
} TextStyle;

/* Borrows everything. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan; /* NULL for the cluster as it is, which only text and JSON can show */
    Rooms rooms;      /* from where the plan ends; only text and JSON have them */
    /* What has to be done before the plan's first step, in sentences; NULL or empty if nothing. */
    const char *assumed_changes;
    const Remedies *remedies; /* or NULL */
    TextSink sink;            /* only JSON uses it */
} Report;

#endif
