/* A placement to reach, the means that may be used, and what comes of it. */
#ifndef CORE_MIGRATE_REQUEST_H
#define CORE_MIGRATE_REQUEST_H

#include "core/base/work.h"
#include "core/problem/detail.h"
#include "core/problem/problem.h"

typedef struct {
    const Problem *problem;
    const Slot *at;       /* legal, with no running workload pending */
    bool interchangeable; /* workloads of one kind may trade their new slots */
    bool allow_downtime;
    int max_bystanders; /* workloads that may step aside and come back, though they need not move */
    Work work;          /* for finding a way round a deadlock, and setting replicas apart */
    const Detail *detail;      /* its workloads keep their own slots all the same; may be NULL */
    const Occupancy *reserved; /* by GPU: slots that nothing may be staged in; may be NULL */
} MigrateRequest;

typedef struct {
    Instance instance;
    Refusal refusal;
} Conflict;

/* Release it with migrate_free. */
typedef struct {
    bool reached;
    Schedule schedule; /* legal; from order.h, even if it is not reached, as far as it got */
    Slot *at; /* where the steps end, or were to; only from order.h, and for a problem with rules */
    /* If not reached: the new instances that would break a rule in any order, or else the workloads
     * in the way that have nowhere to go. */
    Conflict *conflicts;
    int conflict_count;
    int *stuck;
    int stuck_count;
} Migration;

/* What the problem allows in order to reach a placement. */
MigrateRequest migrate_request(const Problem *problem, const Slot *at, Work work);
void migrate_free(Migration *migration);
/* Adds the rules that kept a migration from its placement. False if they were all there. */
bool migrate_add_detail(const Migration *migration, const Cluster *cluster, Detail *detail);

/* Whether this workload may end in the slot that the placement gives another of its kind. */
static inline bool migrate_may_trade(const MigrateRequest *request, int workload)
{
    return request->interchangeable &&
           !detail_has(request->detail, request->problem->cluster, workload);
}

#endif
