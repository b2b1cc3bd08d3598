/* The runbook's waves, and what it has before and after them. */
#ifndef CORE_WRITE_RUNBOOK_SECTIONS_H
#define CORE_WRITE_RUNBOOK_SECTIONS_H

#include "core/operations/operations.h"
#include "core/write/report/before_after.h"

void runbook_preparations(const Operations *list, const BeforeAfter *states, Text *out);
void runbook_return_to_service(const Operations *list, const BeforeAfter *states, Text *out);

void runbook_waves(const Operations *list, const Plan *plan, Text *out);

#endif
