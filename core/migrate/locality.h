/* Keeps moves within a GPU or a node where that costs nothing. */
#ifndef CORE_MIGRATE_LOCALITY_H
#define CORE_MIGRATE_LOCALITY_H

#include "core/migrate/request.h"

/* Lets workloads of one kind that make their only step in the same wave trade destinations. The
 * same instances come and go in each wave, so the schedule stays legal. */
void locality_improve(Schedule *schedule, const MigrateRequest *request);

#endif
