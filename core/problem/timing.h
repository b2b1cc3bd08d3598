/* Estimates of how long steps take. A wave lasts as long as its slowest step. */
#ifndef CORE_PROBLEM_TIMING_H
#define CORE_PROBLEM_TIMING_H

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

/* Reads "45m", "1h30m", "90s" or "1.5h". A bare number is refused: ERROR_INPUT. */
bool timing_parse(const char *typed, double *seconds, Error *error);
/* Adds "1h 5m", "2m 50s" or "45s". */
void timing_add(Text *out, double seconds);

#endif
