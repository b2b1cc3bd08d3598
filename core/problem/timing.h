/* How long steps take, and when jobs end. A wave lasts as long as its slowest step. */
#ifndef CORE_PROBLEM_TIMING_H
#define CORE_PROBLEM_TIMING_H

#include "core/base/number.h"
#include "core/model/cluster.h"
#include "core/problem/schedule.h"

typedef struct {
    double load_rate;           /* GB of the profile's memory loaded in a second */
    double partition_seconds;   /* to create or destroy one instance */
    double repartition_seconds; /* to give a static node a new layout, and have it back */
    double maintain_seconds;    /* for which roll has a node down */
} Timing;

/* Assumptions, not measurements. */
#define TIMING_DEFAULT                    \
    ((Timing){.load_rate = 0.25,          \
              .partition_seconds = 5,     \
              .repartition_seconds = 120, \
              .maintain_seconds = 600})

/* Sums of the same seconds in another order may differ by this much. */
#define TIMING_TOLERANCE 1e-6

/* The time to load a workload into an instance of this profile. With NULL, of any workload that
 * has no load_seconds. */
double timing_load(const Timing *timing, const Workload *workload, const GpuModel *model,
                   const Profile *profile);
double timing_action(const Timing *timing, StepAction action, double load_seconds);
/* A wait takes no time of its own, but its wave lasts until the job has ended. */
double timing_step(const Timing *timing, const Cluster *cluster, const Step *step);
/* The wave that begins at step `first`. */
double timing_wave(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                   int first);
/* When that wave ends, if it begins at `began`. Quicker, for a walk through all the waves. */
double timing_wave_end(const Timing *timing, const Cluster *cluster, const Schedule *schedule,
                       int first, double began);
double timing_total(const Timing *timing, const Cluster *cluster, const Schedule *schedule);

/* When the running jobs end. */
typedef struct {
    double *seconds; /* rising, each once. The caller frees them. */
    int count;
} JobEnds;

/* Those that end after `after` seconds, and within `within`. */
JobEnds job_ends(const Cluster *cluster, double after, double within);

#endif
