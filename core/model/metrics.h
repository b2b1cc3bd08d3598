/* The figures that describe a placement, and a change of placement. Sizes are memory slices. One
 * table gives their JSON keys and their labels to every writer and view. */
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
    int unresized;
    int crowding;
    double node_cost;
    double compute_utilization; /* percent, not rounded */
    double memory_utilization;
} Metrics;

typedef struct {
    int moves;
    int moved_size;
    int migration_size;
    int sequential_migrations;
    /* The rest come from the steps, so metrics_cost leaves them 0: see cost_measure. */
    int staging_moves;
    int downtime;
    int waves;
    int moved_total;
    int repartitions;
    int rounds;
    int maintained; /* nodes */
    int waits;
    double waited_seconds;
    double purchase_cost;
    int most_down;   /* nodes in one wave */
    int widest_wave; /* steps */
    double seconds;  /* estimated */
} Cost;

typedef enum {
    METRIC_GPUS,
    METRIC_NODES,
    METRIC_COMPUTE_WASTAGE,
    METRIC_MEMORY_WASTAGE,
    METRIC_COMPUTE_UTILIZATION,
    METRIC_MEMORY_UTILIZATION,
    METRIC_AVAILABILITY,
    METRIC_PENDING,
    METRIC_STRANDED,
    METRIC_UNRESIZED,
    METRIC_CROWDING,
    METRIC_NODE_COST,
    METRIC_MOVES,
    METRIC_MOVED,
    METRIC_MIGRATED,
    METRIC_SEQUENTIAL,
    METRIC_STAGING,
    METRIC_DOWNTIME,
    METRIC_WAVES,
    METRIC_MOVED_TOTAL,
    METRIC_REPARTITIONS,
    METRIC_ROUNDS,
    METRIC_WAITS,
    METRIC_WAITED,
    METRIC_PURCHASE,
    METRIC_COUNT,
    /* These can be limited, but no table of metrics lists them. */
    METRIC_WIDEST_WAVE = METRIC_COUNT,
    METRIC_SECONDS,
    METRIC_MOST_DOWN,
    METRIC_ALL,
} Metric;

/* Those from here on are fields of Cost, and those before it of Metrics. */
#define METRIC_FIRST_COST METRIC_MOVES

enum { METRIC_LABEL_WIDTH = 22 };

typedef enum { UNIT_COUNT, UNIT_PERCENT, UNIT_SECONDS, UNIT_COST } MetricUnit;

typedef struct {
    const char *key;   /* "gpus_used" */
    const char *label; /* "GPUs used" */
    size_t field;      /* its offset in Metrics or Cost: an int for UNIT_COUNT, else a double */
    MetricUnit unit;
    bool more_is_better;
    bool rare; /* see metric_is_shown */
} MetricInfo;

typedef struct {
    double of[METRIC_ALL];
} MetricValues;

typedef struct {
    char text[24];
} MetricText;

Metrics metrics_measure(const Cluster *cluster, const Slot *at);
/* The cost of going from cluster->at to `at`. A workload that ends up pending has not moved. */
Cost metrics_cost(const Cluster *cluster, const Slot *at);

const MetricInfo *metric_info(Metric metric);
/* Either may be NULL, which gives zeros. */
MetricValues metric_values(const Metrics *metrics, const Cost *cost);
/* Whether a table for people should list it, beside these values. Some say nothing unless the
 * cluster or the plan has what they count. `before` may be NULL. */
bool metric_is_shown(Metric metric, const MetricValues *before, const MetricValues *after);
/* "12", "61.9%", "2m 30s" or "32.8". */
MetricText metric_text(Metric metric, double value);
/* Negative if a is better than b, 0 if they tie. */
int metric_compare(Metric metric, double a, double b);

static inline const char *metric_label(Metric metric)
{
    return metric_info(metric)->label;
}

static inline int metrics_wastage(const Metrics *metrics)
{
    return wastage_total((Wastage){metrics->compute_wastage, metrics->memory_wastage});
}

#endif
