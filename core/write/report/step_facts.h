/* What the writers read from a plan's steps. */
#ifndef CORE_WRITE_REPORT_STEP_FACTS_H
#define CORE_WRITE_REPORT_STEP_FACTS_H

#include "core/plan/plan_result.h"

/* Steps `first` to `end` - 1. */
typedef struct {
    int first;
    int end;
    double seconds;
} Window;

typedef struct {
    Window *of;
    int count;
} Windows;

/* It is a roll that --window has split into as many windows as it takes. */
bool plan_has_windows(const Plan *plan);
/* None unless plan_has_windows. The caller frees `of`. */
Windows windows_of(const Cluster *cluster, const Plan *plan);

/* Lists what a repartition step gives one of its node's GPUs, and returns their number. */
int step_instances(const Cluster *cluster, const Schedule *schedule, const Step *step, int gpu,
                   IdleInstance instances[MODEL_MAX_SLICES]);

/* The steps that take a workload off each node, in order. Release it with departures_free. */
typedef struct {
    int *first; /* by node, or NO_STEP */
    int *next;  /* by step, or NO_STEP */
} Departures;

Departures departures_new(const Cluster *cluster, const Schedule *schedule);
void departures_free(Departures *departures);

/* What a plan does with a node. Bits. */
typedef enum {
    FATE_FREED = 1 << 0,  /* it held workloads, and ends with none and with no GPU used whole */
    FATE_UNUSED = 1 << 1, /* the same, but it held none */
    FATE_BOUGHT = 1 << 2,
    FATE_REPARTITIONED = 1 << 3,
    FATE_MAINTAINED = 1 << 4,
    FATE_LEFT_OUT = 1 << 5, /* of roll */
    FATE_RECEIVES = 1 << 6, /* some step starts a workload there */
    FATE_EMPTIED = 1 << 7,  /* it held workloads, and ends with none */
} Fate;

/* By node. The caller frees them. */
unsigned *fates_of(const Cluster *cluster, const Plan *plan);

/* No roll that maintains as many nodes, and is as good in the terms before that, has fewer. */
int plan_least_rounds(const Plan *plan);

#endif
