/* The layouts that static nodes need for a placement. */
#ifndef CORE_PROBLEM_REPARTITION_H
#define CORE_PROBLEM_REPARTITION_H

#include "core/problem/schedule.h"

/* As many instances of one profile as a GPU holds; none if its model lacks the profile. */
GpuLayout repartition_uniform(const GpuModel *model, const char *profile);

/* A layout with the instances on the board. What they leave free keeps its old instances where they
 * fit, and is then filled with the largest that do. With `uniform`, all are of that profile. */
GpuLayout repartition_layout(const Board *board, int gpu, const char *uniform);
/* Appends a repartition step for each static node that lacks an instance for this placement. */
void repartition_add_steps(const Cluster *cluster, const Slot *at, Schedule *schedule);

#endif
