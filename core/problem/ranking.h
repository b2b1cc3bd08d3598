/* The order in which workloads have a claim to a place. */
#ifndef CORE_PROBLEM_RANKING_H
#define CORE_PROBLEM_RANKING_H

#include "core/model/cluster.h"

typedef struct {
    Members members; /* a group, or one workload */
    bool pending;
    int priority; /* if pending */
    int size;     /* in memory slices */
} Claim;

/* Those that run come first, then the higher priorities, then the larger. Returns their number; the
 * caller frees *claims. */
int ranking_list(const Cluster *cluster, Claim **claims);

#endif
