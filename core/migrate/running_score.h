/* A plan's score, kept up to date as its steps come and go. It guides a search, and is never shown:
 * every plan is measured again after its replay. */
#ifndef CORE_MIGRATE_RUNNING_SCORE_H
#define CORE_MIGRATE_RUNNING_SCORE_H

#include "core/problem/problem.h"

/* Borrows the problem. Release it with running_score_free. */
typedef struct {
    const Problem *problem;
    Score score; /* without TERM_WAITED and TERM_SECONDS; TERM_WAVES sums those of the steps */
    int stopped; /* workloads that have yet to start again */
    bool counts_crowding;
    int *arrivals; /* by node */
} RunningScore;

/* For a plan with no steps. */
RunningScore running_score_new(const Problem *problem);
void running_score_free(RunningScore *running);

/* With a sign of 1, a workload has just come to a slot or become pending. With -1, that is about to
 * end. Either way it is on the board, and `node_load` instances are on its node. */
void running_score_instance(RunningScore *running, const Board *board, Instance instance,
                            int node_load, int sign);
/* A step comes or goes. `is_first` if it is its workload's first. */
void running_score_step(RunningScore *running, const Step *step, bool is_first, int sign);

#endif
