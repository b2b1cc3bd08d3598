/* The runbook's waves, each with its commands and its way back. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_WAVES_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_WAVES_H

#include "core/operations/operations.h"

void runbook_waves(const Operations *list, const Plan *plan, Text *out);

#endif
