/* What the writers say of a cluster beyond its plan: the boards before and after, the headroom on
 * each, and why some workloads are still pending or on a drained GPU. */
#ifndef CORE_WRITE_REPORT_BEFORE_AFTER_H
#define CORE_WRITE_REPORT_BEFORE_AFTER_H

#include "core/model/headroom.h"
#include "core/model/misfit.h"
#include "core/plan/plan.h"

/* What keeps a running workload where it is, though there may be a slot for it. */
typedef enum { HOLD_NONE, HOLD_RETIRED, HOLD_NEEDS_DOWNTIME, HOLD_BUDGETS } Hold;

/* Workloads that are left over for one reason. */
typedef struct {
    bool stranded; /* on a drained GPU; otherwise pending */
    const char *profile;
    Misfit misfit;
    Hold hold; /* if there is one, it is the reason in place of the misfit */
    int count;
    int first; /* BeforeAfter.next leads to the others */
    int last;
} MisfitGroup;

/* Borrows the cluster and the plan. Without a plan, after is the same as before. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan;
    const Slot *at; /* after */
    Board before;
    Board after;
    Headroom *headroom_before;
    Headroom *headroom_after;
    int headroom_count;
    MisfitGroup *groups;
    int group_count;
    int *next; /* by workload: the next of its group, or NO_WORKLOAD */
} BeforeAfter;

/* `plan` may be NULL. Release it with before_after_free. */
BeforeAfter before_after_new(const Cluster *cluster, const Plan *plan);
void before_after_free(BeforeAfter *states);

/* A stable word for scripts: "no_room". */
const char *before_after_reason(const MisfitGroup *group);
/* Adds a clause, with unescaped names, that says why the group is left over. */
void before_after_explain(const BeforeAfter *states, const MisfitGroup *group, Text *out);

/* The model for which to show an LLM's sizing: the one it ends on, or else the nearest to holding
 * it. NULL if the workload names its profile, or the cluster has no model for it. */
const GpuModel *before_after_sized_on(const BeforeAfter *states, int workload);

/* Whether the GPU ends with other instances or workloads than it began with. */
bool before_after_changes(const BeforeAfter *states, int gpu);
/* By GPU, whether some step uses it, or needs it empty. The caller frees it. */
bool *before_after_touched(const Cluster *cluster, const Plan *plan);

#endif
