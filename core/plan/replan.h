/* Makes a plan again with one thing changed, and remembers each answer. */
#ifndef CORE_PLAN_REPLAN_H
#define CORE_PLAN_REPLAN_H

#include "core/plan/plan.h"

enum { MAX_REPLANS = 16 };

typedef struct {
    Goal goal;
    Limits limits;
    bool all_end;  /* the jobs with no known end take limits.wait */
    int spare_gpu; /* add an empty node like this GPU's, all of its model; or NO_GPU */
    bool one_more; /* raise every quota that is in the way, as replans_raises says */
} Change;

/* Borrows the cluster and the plan. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan;
    Work work;
    int room_for; /* the workload of a plan from plan_room_for, or NO_WORKLOAD */
    int most;
    int count;
    Change changes[MAX_REPLANS];
    Plan plans[MAX_REPLANS];
} Replans;

/* The caller releases it with replans_free. */
Replans *replans_new(const Cluster *cluster, const Plan *plan, Work work);
void replans_free(Replans *replans);

/* What a quota lacks for a workload that the plan could otherwise place or move. */
typedef struct {
    Charge charge; /* with that amount */
    int workload;
} Raise;

/* The largest for each limit of a quota. Returns their number, and the caller frees *raises. */
int replans_raises(const Replans *replans, Raise **raises);

/* The change that changes nothing. */
Change replans_change(const Replans *replans);
/* The plan after a change, which `replans` owns. It may use nodes and GPUs beyond the cluster's.
 * NULL if planning failed, or the work or the number of plans allowed is used up. */
const Plan *replans_get(Replans *replans, const Change *change);

#endif
