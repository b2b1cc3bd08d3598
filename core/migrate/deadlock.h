/* Gets steps that wait for each other going again, by staging or stopping a workload. */
#ifndef CORE_MIGRATE_DEADLOCK_H
#define CORE_MIGRATE_DEADLOCK_H

#include "core/migrate/sequencer_state.h"

/* Workloads that are on each other's slices in a circle will never move by themselves, so one of
 * each circle is staged without waiting for the rest of the plan. */
void deadlock_stage_circles(Sequencer *state);
/* All that are in their own way go aside at once. Of the rest, one may be enough to free them all.
 * False if no step could be taken. */
bool deadlock_break(Sequencer *state);

#endif
