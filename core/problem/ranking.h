/* The order in which workloads have a claim to a place. */
#ifndef CORE_PROBLEM_RANKING_H
#define CORE_PROBLEM_RANKING_H

#include "core/model/cluster.h"

typedef struct {
    Members members; /* a group, or one workload */
    bool pending;
    int priority;
    int size; /* in memory slices */
} Claim;

/* Those that run come first, then the higher priorities, then the larger. */
void ranking_sort(Claim *claims, int count);
/* Those of a whole cluster, in that order. Returns their number; the caller frees *claims. */
int ranking_list(const Cluster *cluster, Claim **claims);

#endif
