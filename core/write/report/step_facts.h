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

#endif
