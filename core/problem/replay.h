/* Carries a schedule out on a board, under the placement rules. No plan is shown without this. */
#ifndef CORE_PROBLEM_REPLAY_H
#define CORE_PROBLEM_REPLAY_H

#include "core/model/metrics.h"
#include "core/problem/budget.h"
#include "core/problem/problem.h"
#include "core/problem/timing.h"

/* What legal steps that end in `at` cost. */
Cost cost_measure(const Cluster *cluster, const Schedule *schedule, const Slot *at,
                  const Timing *timing);

/* A schedule part of the way through. Borrows the cluster and the schedule. */
typedef struct {
    const Schedule *schedule;
    Board board; /* within a wave, a moving workload is on it twice */
    Slot *at;    /* where each workload's newest instance is */
    int wave;    /* the last wave begun; 0 at the start */
    int first;   /* that wave's steps are first to end - 1 */
    int end;
    int *last_step;     /* by workload, or NO_STEP */
    int *down_in;       /* by node: the last wave in which it had a step, or 0 */
    BudgetUse *budgets; /* by service */
} Replay;

/* Release it with replay_free. */
Replay replay_new(const Cluster *cluster, const Schedule *schedule);
void replay_free(Replay *replay);

/* Creates the instances of the next wave, which must exist. Fails with ERROR_SYSTEM, naming the
 * step and the rule, after which the replay can only be freed. */
bool replay_begin_wave(Replay *replay, Error *error);
/* Removes the instances that the wave just begun leaves behind. */
void replay_end_wave(Replay *replay);

/* Replays it all. Returns the final placement, which the caller frees, or NULL as above. */
Slot *replay_all(const Cluster *cluster, const Schedule *schedule, Error *error);

/* Replays it all against a problem, and measures its cost. Also fails if a step touches a workload
 * that the problem holds in place. limits_first_breach then tells whether it keeps to the limits.
 */
Slot *replay_problem(const Problem *problem, const Schedule *schedule, Cost *cost, Error *error);

#endif
