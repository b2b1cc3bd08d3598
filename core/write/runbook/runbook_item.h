/* One step of a runbook, as a checklist. Only a node without a manager gets nvidia-smi commands;
 * for the others it says what to reach. */
#ifndef CORE_WRITE_RUNBOOK_RUNBOOK_ITEM_H
#define CORE_WRITE_RUNBOOK_RUNBOOK_ITEM_H

#include "core/problem/schedule.h"

/* Adds the rest of an item, after its label. The board gives the idle instances of live nodes, and
 * loses those that the step takes. */
void runbook_item(Board *board, const Schedule *schedule, const Step *step, Text *out);
/* Adds the rest of an item of a rollback, for a step that cannot be undone. */
void runbook_no_undo(const Cluster *cluster, const Step *step, Text *out);

#endif
