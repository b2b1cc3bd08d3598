/* Mends a placement that breaks caps or splits groups, by swapping slots between workloads of one
 * kind. The same slots stay taken, so at most the slices moved get worse. */
#ifndef CORE_MIGRATE_SWAPS_H
#define CORE_MIGRATE_SWAPS_H

#include "core/migrate/request.h"

/* Changes `at`, which has these conflicts. One for which no partner is found stays as it is. */
void swaps_mend(const Problem *problem, const Conflict *conflicts, int count, Slot *at, Work work);

#endif
