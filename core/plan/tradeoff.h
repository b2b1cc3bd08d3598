/* GPUs freed against slices moved. */
#ifndef CORE_PLAN_TRADEOFF_H
#define CORE_PLAN_TRADEOFF_H

#include "core/plan/plan.h"

enum { TRADEOFF_MAX_POINTS = 64 };

typedef struct {
    int gpus_used;
    int moved_size;
    int moves;
    int waves;
    Status status;
    double estimated_seconds;
    int enough_gpus; /* what tradeoff_options needs to make this point's plan again */
} TradeoffPoint;

/* Holds no pointers. The points run from the most GPUs to the fewest. */
typedef struct {
    int gpus_before;
    int count;
    TradeoffPoint points[TRADEOFF_MAX_POINTS];
    bool sampled; /* some counts between the points were not tried */
} Tradeoff;

/* Uses the options' limits, and their time limit for the whole curve. Fails as plan_make does. */
bool tradeoff_make(const Cluster *cluster, const PlanOptions *options, Tradeoff *curve,
                   Error *error);
/* The options with which plan_make gives this point's plan. */
PlanOptions tradeoff_options(const PlanOptions *options, const TradeoffPoint *point);

#endif
