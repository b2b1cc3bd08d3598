/* The figures that describe a placement, and a change of placement. Sizes are memory slices. */
#ifndef CORE_MODEL_METRICS_H
#define CORE_MODEL_METRICS_H

#include "core/model/cluster.h"

typedef struct {
    int gpus_used;
    int nodes_used;
    int compute_wastage;
    int memory_wastage;
    int availability;
    int pending_size;
    int pending_count;
    int stranded_size;
    double compute_utilization; /* percent, not rounded */
    double memory_utilization;
} Metrics;

typedef struct {
    int moves;
    int moved_size;
    int migration_size;
    int sequential_migrations;
    /* These three come from the steps, so metrics_cost leaves them 0. */
    int staging_moves;
    int downtime;
    int waves;
} Cost;

Metrics metrics_measure(const Cluster *cluster, const Slot *at);
/* The cost of going from cluster->at to `at`. A workload that ends up pending has not moved. */
Cost metrics_cost(const Cluster *cluster, const Slot *at);

#endif
