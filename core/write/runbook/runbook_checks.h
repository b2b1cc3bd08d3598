/* What the runbook has before its first wave, and after its last. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_CHECKS_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_CHECKS_H

#include "core/operations/operations.h"
#include "core/write/report/before_after.h"

void runbook_preparations(const Operations *list, const BeforeAfter *states, Text *out);
void runbook_return_to_service(const Operations *list, const BeforeAfter *states, Text *out);

#endif
