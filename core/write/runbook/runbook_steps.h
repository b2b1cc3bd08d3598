/* The runbook's checklists. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_STEPS_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_STEPS_H

#include "core/plan/plan.h"

/* Adds the preparations, the waves and the rollback of a plan that has steps. */
void runbook_steps(const Cluster *cluster, const Plan *plan, Text *out);

#endif
