/* Estimates of how long steps take. A wave lasts as long as its slowest step. */
#ifndef CORE_PROBLEM_TIMING_H
#define CORE_PROBLEM_TIMING_H

#include "core/base/number.h"
#include "core/problem/schedule.h"

typedef struct {
    double load_rate;         /* GB of the profile's memory loaded in a second */
    double partition_seconds; /* to create or destroy one instance */
} Timing;

/* Assumptions, not measurements. */
#define TIMING_DEFAULT ((Timing){.load_rate = 0.25, .partition_seconds = 5})

double timing_step(const Timing *timing, const Cluster *cluster, const Step *step);
/* The wave that begins at step `first`. */
double timing_wave(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                   int first);
double timing_total(const Timing *timing, const Cluster *cluster, const Schedule *schedule);

#endif
