/* The runbook's first screen: what changes, for how long, whom it touches and at what risk. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_SUMMARY_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_SUMMARY_H

#include "core/operations/operations.h"
#include "core/write/report/before_after.h"
#include "core/write/report/report.h"

void runbook_summary(const Report *report, const Operations *list, const BeforeAfter *states,
                     Text *out);

#endif
