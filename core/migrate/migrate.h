/* The migration planner: from a final placement to waves of make-before-break steps. */
#ifndef CORE_MIGRATE_MIGRATE_H
#define CORE_MIGRATE_MIGRATE_H

#include "core/migrate/request.h"

/* Release it with migrate_free. */
typedef struct {
    bool reached;
    Schedule schedule; /* if reached */
    int *stuck;        /* otherwise: the workloads in the way that have nowhere to go */
    int stuck_count;
} Migration;

/* What the problem allows in order to reach a placement. */
MigrateRequest migrate_request(const Problem *problem, const Slot *at, double deadline);

/* The search is not exhaustive, so a placement that it does not reach may still be reachable. With
 * downtime allowed, it reaches any placement that respects pins and cordons. */
Migration migrate_plan(const MigrateRequest *request);
void migrate_free(Migration *migration);

#endif
