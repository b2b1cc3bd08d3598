/* The runbook's tables of services and whole nodes. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_FLEET_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_FLEET_H

#include "core/plan/plan.h"

/* Adds a section for each that the plan has: repartitions, rounds, windows, and services that it
 * changes or leaves crowded. */
void runbook_fleet(const Cluster *cluster, const Plan *plan, Text *out);

#endif
