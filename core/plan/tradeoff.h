/* What each further slice moved, or each longer wait, would gain. */
#ifndef CORE_PLAN_TRADEOFF_H
#define CORE_PLAN_TRADEOFF_H

#include "core/plan/plan.h"

enum { TRADEOFF_MAX_POINTS = 64 };

typedef enum { AXIS_GPUS, AXIS_NODES, AXIS_COST, AXIS_WAIT, AXIS_COUNT } TradeoffAxis;

/* One of the two figures that a curve plots. */
typedef struct {
    const char *key;   /* "nodes_used", in JSON */
    const char *label; /* "Nodes used" */
    MetricUnit unit;
} TradeoffFigure;

typedef struct {
    const char *name;     /* "nodes" */
    const char *summary;  /* "nodes freed against slices moved" */
    const char *gain;     /* "Nodes freed": the label of Tradeoff.before less a point's value */
    TradeoffFigure value; /* what is lowered. For the wait it depends on the goal: ask the next. */
    TradeoffFigure spent; /* what that takes */
} TradeoffAxisInfo;

typedef struct {
    double value;
    double spent;
    int gpus_used;
    int nodes_used;
    double node_cost;
    int stranded_size; /* it comes before `value`, which may rise where this falls */
    int moved_size;
    int moves;
    int waves;
    Status status;
    double estimated_seconds;
    double limit; /* the target or the wait that it was planned with, or NO_LIMIT */
} TradeoffPoint;

/* Holds no pointers. The points run from the least spent to the most. */
typedef struct {
    TradeoffAxis axis;
    Goal goal; /* of the points' plans */
    double
        before; /* the value as things stand; for the wait, that of the plan that does not wait */
    int gpus_before;
    int count;
    TradeoffPoint points[TRADEOFF_MAX_POINTS];
    bool sampled; /* some values between the points were not tried */
} Tradeoff;

const TradeoffAxisInfo *tradeoff_axis_info(TradeoffAxis axis);
/* What the points' `value` is. For the wait, the first term of the goal. */
TradeoffFigure tradeoff_value(const Tradeoff *curve);
/* Adds "12", "32.8" or "2h 10m". */
void tradeoff_add_figure(TradeoffFigure figure, double number, Text *out);

/* Uses the options' limits, and their time limit for the whole curve. Only the wait uses their
 * goal; it tries waits up to theirs or, if they have none, up to the last job's end. The other axes
 * place no pending workload. Fails as plan_make does, and for the wait if no job has an end. */
bool tradeoff_make(const Cluster *cluster, TradeoffAxis axis, const PlanOptions *options,
                   Tradeoff *curve, Error *error);
/* Makes a point's plan again, from its curve's axis and options. Fails as plan_make does. */
bool tradeoff_plan(const Cluster *cluster, TradeoffAxis axis, const PlanOptions *options,
                   const TradeoffPoint *point, Plan *plan, Error *error);
/* The options of that plan. For nodes and cost, plan_make would also place pending workloads. */
PlanOptions tradeoff_options(TradeoffAxis axis, const PlanOptions *options,
                             const TradeoffPoint *point);

#endif
