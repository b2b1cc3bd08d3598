/* Wording that the writers share. Each function adds unescaped text, without a final newline. */
#ifndef CORE_WRITE_REPORT_PHRASES_H
#define CORE_WRITE_REPORT_PHRASES_H

#include "core/write/report/report.h"

/* "2 nodes, 16 GPUs, 40 workloads (3 pending)". */
void phrase_inventory(const Cluster *cluster, Text *out);
/* "goal compact, method exact", "room for one workload" or "made by hand". */
void phrase_origin(const Plan *plan, Text *out);
/* "Plan for NAME: goal compact, method exact". */
void phrase_title(const Cluster *cluster, const Plan *plan, Text *out);
/* "node-a/0 at 4". */
void phrase_slot(const Cluster *cluster, Slot slot, Text *out);

/* The rest are whole sentences. */

/* What the plan achieves, and at what price. */
void phrase_summary(const Plan *plan, Text *out);
/* What its status means: the reason, the bound and what downtime would gain. */
void phrase_status(const Plan *plan, Text *out);
/* The limits that it was made under; nothing if there were none. */
void phrase_limits(const PlanOptions *options, Text *out);
/* What an estimate rests on. */
void phrase_rates(const Timing *timing, Text *out);
/* For a report with a plan: its assumed changes, the assumed starts that the steps rely on, and any
 * GPU used whole that a drain passes over; or nothing. */
void phrase_warnings(const Report *report, Text *out);

#endif
