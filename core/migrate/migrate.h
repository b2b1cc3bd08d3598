/* The migration planner: from a final placement to waves of make-before-break steps. */
#ifndef CORE_MIGRATE_MIGRATE_H
#define CORE_MIGRATE_MIGRATE_H

#include "core/migrate/request.h"

/* It minds the hardware, and for staging also what board_admit says; order.h minds the rest.
 * The search is not exhaustive, so a placement that it does not reach may still be reachable. With
 * downtime allowed, it reaches any placement that respects pins and cordons. */
Migration migrate_plan(const MigrateRequest *request);

#endif
