/* From counts back to GPUs: which workloads stay, and where the new instances are. */
#ifndef CORE_PLACE_EXACT_LAYOUT_H
#define CORE_PLACE_EXACT_LAYOUT_H

#include "core/place/exact/programme.h"

/* A step that still needs its workload. */
typedef struct {
    int class;
    int wave;
    StepAction action;
    int until; /* the wave in which the workload leaves again, or FOREVER */
    Slot to;   /* pending for a stop, and gone for a remove or a wait */
} OpenStep;

/* Release it with layout_free. */
typedef struct {
    int *leaves_by;        /* by workload: a wave, or FOREVER if it stays or is pending */
    int *repartitioned_in; /* by node: a wave, or 0 */
    OpenStep *steps;       /* by class, then wave */
    int step_count;
    int step_capacity;
} Layout;

/* It scores no worse than the solution, and takes time about linear in the cluster. */
Layout layout_new(Programme *programme, const double *solution);
void layout_free(Layout *layout);

#endif
