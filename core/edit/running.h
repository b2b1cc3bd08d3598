/* A board is the cluster as its user wants it. The steps lead to it from what runs now. */
#ifndef CORE_EDIT_RUNNING_H
#define CORE_EDIT_RUNNING_H

#include "core/model/cluster.h"

/* The caller frees each cluster that these return. */

/* The board, but with the slots, the sizes of instances and the layouts of `running`. That has the
 * same registry, GPUs and workloads, except that those added last may be missing. */
Cluster *running_behind(const Cluster *board, const Cluster *running);
/* The board with the registry and the indices of `running`, matched by name; the workloads that it
 * lacks are gone. NULL if they differ in more than slots, layouts and marks. */
Cluster *running_match(const Cluster *board, const Cluster *running);
/* Whether it takes steps to get from `running`, which is behind the board, to the board. */
bool running_differs(const Cluster *board, const Cluster *running);
/* Whether this is a GPU of a static node, and has another layout in `running`. */
bool running_layout_differs(const GpuLayout *layout, const Cluster *running, int gpu);

/* The board as a cluster that runs: without what is gone or retired. */
Cluster *running_settle(const Cluster *board);

/* Both shift later indices down. `marked` is by workload. */
void running_forget(Cluster *cluster, const bool *marked);
void running_forget_gone(Cluster *cluster);

#endif
