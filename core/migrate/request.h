/* A placement to reach, and the means that may be used. */
#ifndef CORE_MIGRATE_REQUEST_H
#define CORE_MIGRATE_REQUEST_H

#include "core/problem/problem.h"

typedef struct {
    const Problem *problem;
    const Slot *at;       /* legal, with no running workload pending */
    bool interchangeable; /* workloads of one kind may trade their new slots */
    bool allow_downtime;
    int max_bystanders; /* workloads that may step aside and come back, though they need not move */
    double deadline;    /* ends the search for a way round a deadlock */
} MigrateRequest;

#endif
