/* Makes a placement keep the rules of services and groups, by finding other slots for the workloads
 * that break them. It is quick at any size, and proves nothing. */
#ifndef CORE_PLAN_REPAIR_H
#define CORE_PLAN_REPAIR_H

#include "core/problem/problem.h"

/* Changes `at`, which the hardware must allow. A workload that is marked in `held` goes back to
 * where it is now, and so does one that has no other place, which is then marked too. */
void repair_placement(const Problem *problem, Slot *at, bool *held);

#endif
