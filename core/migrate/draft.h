/* A plan in the making, which is legal and within its limits after every change. Steps are checked
 * on a board and get their waves at once. Any step can be dropped, and any change taken back. */
#ifndef CORE_MIGRATE_DRAFT_H
#define CORE_MIGRATE_DRAFT_H

#include "core/base/work.h"
#include "core/migrate/timeline.h"
#include "core/place/best_fit.h"
#include "core/problem/problem.h"

/* A plan's score, kept up to date as its steps come and go. It guides a search, and is never shown:
 * every plan is measured again after its replay.
 * Borrows the problem. */
typedef struct {
    const Problem *problem;
    Score score; /* without TERM_WAITED and TERM_SECONDS; TERM_WAVES sums those of the steps */
    int stopped; /* workloads that have yet to start again */
    bool counts_crowding;
    int *arrivals; /* by node */
} RunningScore;

/* The largest of some numbers. */
typedef struct {
    double value;
    int count; /* of those that have it; when the last goes, the value has to be found again */
} Peak;

typedef struct {
    Peak step; /* its slowest step's seconds */
    Peak job;  /* when the last job that it waits for ends */
} WaveLength;

/* One group's steps were added or dropped. */
typedef struct {
    int first;
    int count;
    bool dropped;
} DraftChange;

typedef struct {
    const Problem *problem;
    const Cluster *cluster;
    Work work; /* that every change adds to */
    BestFit fit;
    Timeline timeline;
    RunningScore running;
    Slot *at; /* where the steps so far end */
    DraftChange *changes;
    int change_count;

    int change_capacity;
    WaveLength *lengths; /* by wave */
    int length_count;
    int length_capacity;
    bool lengths_stale;
    Step *buffer; /* for one group's steps */
    int buffer_capacity;
} Draft;

/* Borrows the problem. `node_order` is as for best_fit_new. Release it with draft_free. */
Draft *draft_new(const Problem *problem, const int *node_order, Work work);
void draft_free(Draft *draft);

/* Each of these adds one step for every member or node, in the same wave: `wave` or later. If that
 * would break a rule or a limit, it gives false and changes nothing. */

/* A place, a move or a start, with a slot for each member. */
bool draft_send(Draft *draft, Members members, const Slot *to, int wave);
/* A stop, a remove or a wait, by where it leads: SLOT_PENDING, SLOT_REMOVED or SLOT_ENDED. */
bool draft_end(Draft *draft, Members members, Slot nowhere, int wave);
/* With NULL for `layouts`, the node's GPUs take any instances, which then have to stay. */
bool draft_repartition(Draft *draft, int node, const GpuLayout *layouts, int wave);
bool draft_maintain(Draft *draft, const int *nodes, int count, int wave);

/* Drops a step with those of its group, and all that depend on them. */
void draft_drop(Draft *draft, int step);
/* Adds the steps that a change dropped again, if they are still legal. */
void draft_restore(Draft *draft, int change);
/* Takes back every step. */
void draft_clear(Draft *draft);
/* Takes back the changes since change_count had this value. */
void draft_rewind(Draft *draft, int change_count);

/* Why the group cannot go to these slots now, leaving the limits aside. *refused is the member. */
Refusal draft_admit(Draft *draft, Members members, const Slot *to, int *refused);
/* The seconds until the last job that it waits for has ended. */
double draft_waited(Draft *draft);
/* As problem_score, and with the ties of a RunningScore. */
Score draft_score(Draft *draft);
/* The steps in their waves. The caller frees them. No workload may be left stopped. */
Schedule draft_schedule(const Draft *draft);

static inline const Step *draft_step(const Draft *draft, int step)
{
    return &draft->timeline.schedule.steps[step];
}

static inline bool draft_is_stopped(const Draft *draft, int workload)
{
    return slot_waiting(draft->at[workload]) && !slot_pending(draft->cluster->at[workload]);
}

#endif
