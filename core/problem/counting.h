/* Bounds from counting slices and replicas. The least number of GPUs is the paper's, rounded up and
 * minding +me. */
#ifndef CORE_PROBLEM_COUNTING_H
#define CORE_PROBLEM_COUNTING_H

#include "core/problem/problem.h"

/* Start from {0}. */
typedef struct {
    int compute;
    int memory;
    int loners; /* instances that cannot share a GPU with each other */
} Demand;

void demand_add(Demand *demand, const Profile *profile);
/* On GPUs with this many slices of each kind. */
int demand_gpus(const Demand *demand, int compute, int memory);

/* No placement of all that runs, and of all else that the problem lets be placed, takes fewer GPUs.
 */
int demand_least_gpus(const Problem *problem);
/* A known bound, raised as far as counting allows. */
Score counting_bound(const Problem *problem, const Score *known);

/* By the nodes' resources, in cost units, for a plan that leaves nothing pending. */
int counting_least_node_cost(const Problem *problem);

#endif
