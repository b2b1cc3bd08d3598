/* A node's free slices are starved where it lacks the CPU or memory to fill them with workloads of
 * the usual appetite. The forward search mixes hungry and modest workloads to keep those few. */
#ifndef CORE_MIGRATE_STARVED_H
#define CORE_MIGRATE_STARVED_H

#include "core/model/board.h"

enum { MAX_APPETITES = 4 };

/* The resources that are scarcest, and the mean request for them of a slice. */
typedef struct {
    int count;
    int names[MAX_APPETITES];
    double per_slice[MAX_APPETITES];
    bool only_in_use; /* the slices of empty GPUs do not count */
} Appetite;

Appetite appetite_of(const Cluster *cluster, bool only_in_use);
/* On this GPU's node, with one more instance of the workload on that GPU unless it is NO_WORKLOAD.
 */
double starved_slices(const Appetite *appetite, const Board *board, int gpu, int workload);

#endif
