/* The migration planner: from a final placement to waves of make-before-break steps. */
#ifndef CORE_MIGRATE_MIGRATE_H
#define CORE_MIGRATE_MIGRATE_H

#include "core/problem/schedule.h"

typedef struct {
    const Cluster *cluster;
    const Slot *at;       /* legal, with no running workload pending */
    bool interchangeable; /* workloads of one kind may trade their new slots */
    bool allow_downtime;
    int max_bystanders; /* workloads that may step aside and come back, though they need not move */
    int max_waves;      /* more is staged, or stopped, to keep to this; not a promise */
    double deadline;    /* ends the search for a way round a deadlock */
} MigrateRequest;

/* Release it with migrate_free. */
typedef struct {
    bool reached;
    Schedule schedule; /* if reached */
    int *stuck;        /* otherwise: the workloads in the way that have nowhere to go */
    int stuck_count;
} Migration;

/* The search is not exhaustive, so a placement that it does not reach may still be reachable. With
 * downtime allowed, it reaches any placement that respects pins and cordons. */
Migration migrate_plan(const MigrateRequest *request);
void migrate_free(Migration *migration);

#endif
