#include "core/plan/tradeoff.h"

#include <math.h>
#include <stdlib.h>

#include "core/problem/objective.h"
#include "core/problem/timing.h"

/* Each point is a solve, so a large fleet gets fewer of them. */
enum { FEWEST_POINTS = 9, GPUS_TIMES_POINTS = 16000 };

/* Of the work that is left, so that one hard point leaves some for the others. */
static const double POINT_SHARE = 0.25;

/* clang-format off */
#define SLICES_MOVED {"moved_size", "Slices moved", UNIT_COUNT}

static const TradeoffAxisInfo axes[AXIS_COUNT] = {
    [AXIS_GPUS] = {"gpus", "GPUs freed against slices moved", "GPUs freed",
        {"gpus_used", "GPUs used", UNIT_COUNT}, SLICES_MOVED},
    [AXIS_NODES] = {"nodes", "nodes freed against slices moved", "Nodes freed",
        {"nodes_used", "Nodes used", UNIT_COUNT}, SLICES_MOVED},
    [AXIS_COST] = {"cost", "node cost saved against slices moved", "Cost saved",
        {"node_cost", "Node cost", UNIT_COST}, SLICES_MOVED},
    [AXIS_WAIT] = {"wait", "what a goal gains by waiting for jobs", "Gained",
        {"value", "The goal's first term", UNIT_COUNT}, {"waited_seconds", "Wait", UNIT_SECONDS}},
};
/* clang-format on */

const TradeoffAxisInfo *tradeoff_axis_info(TradeoffAxis axis)
{
    return &axes[axis];
}

/* The one after stranded_size. */
static Term first_term(Goal goal)
{
    return goal_info(goal)->objective.terms[1];
}

TradeoffFigure tradeoff_value(const Tradeoff *curve)
{
    static const char *const labels[TERM_COUNT] = {[TERM_PENDING] = "Slices pending",
                                                   [TERM_GPUS] = "GPUs used",
                                                   [TERM_CROWDING] = "Crowding",
                                                   [TERM_LEFT_OUT] = "Nodes left out"};
    const Term term = first_term(curve->goal);
    return curve->axis == AXIS_WAIT
               ? (TradeoffFigure){term_info(term)->key, labels[term], UNIT_COUNT}
               : axes[curve->axis].value;
}

void tradeoff_add_figure(TradeoffFigure figure, double number, Text *out)
{
    if (figure.unit == UNIT_SECONDS)
        duration_add(out, number);
    else
        text_addf(out, "%.10g", number);
}

PlanOptions tradeoff_options(TradeoffAxis axis, const PlanOptions *options,
                             const TradeoffPoint *point)
{
    PlanOptions own = *options;
    if (axis == AXIS_WAIT) {
        own.limits.wait = point->limit;
        return own;
    }
    own.goal = axis == AXIS_GPUS ? GOAL_COMPACT : GOAL_CONSOLIDATE;
    own.buy.count = 0;
    own.limits.target_gpus = axis == AXIS_GPUS ? (int)point->limit : NO_LIMIT;
    own.limits.target_cost = axis == AXIS_GPUS ? NO_LIMIT : point->limit;
    return own;
}

bool tradeoff_plan(const Cluster *cluster, TradeoffAxis axis, const PlanOptions *options,
                   const TradeoffPoint *point, Plan *plan, Error *error)
{
    const PlanOptions own = tradeoff_options(axis, options, point);
    if (axis == AXIS_GPUS || axis == AXIS_WAIT)
        return plan_make(cluster, &own, plan, error);

    AUTO_CLUSTER Cluster *copy = cluster_copy(cluster);
    for (int w = 0; w < copy->workload_count; w++)
        copy->workloads[w].pinned |= slot_waiting(copy->at[w]);
    for (int n = 0; axis == AXIS_NODES && n < copy->node_count; n++) {
        copy->nodes[n].has_cost = true;
        copy->nodes[n].cost = 1;
    }
    const bool planned = plan_make(copy, &own, plan, error);
    if (planned && axis == AXIS_NODES) {
        plan->before = metrics_measure(cluster, cluster->at);
        plan->after = metrics_measure(cluster, plan->at);
    }
    return planned;
}

typedef struct {
    const Cluster *cluster;
    const PlanOptions *options;
    Work work;
    int most_points;
    Tradeoff *curve;
} Sweep;

static double in_use(TradeoffAxis axis, const Metrics *metrics)
{
    return axis == AXIS_GPUS    ? metrics->gpus_used
           : axis == AXIS_NODES ? metrics->nodes_used
                                : metrics->node_cost;
}

static bool solve_point(const Sweep *sweep, double limit, TradeoffPoint *point, Error *error)
{
    const TradeoffAxis axis = sweep->curve->axis;
    const PlanOptions own =
        plan_options_within(sweep->options, work_share(sweep->work, POINT_SHARE));
    point->limit = limit;
    Plan plan;
    if (!tradeoff_plan(sweep->cluster, axis, &own, point, &plan, error))
        return false;
    work_add(sweep->work, plan.work_done);
    const bool waits = axis == AXIS_WAIT;
    *point = (TradeoffPoint){.value = waits ? plan.score.of[first_term(own.goal)]
                                            : in_use(axis, &plan.after),
                             .spent = waits ? plan.cost.waited_seconds : plan.cost.moved_size,
                             .gpus_used = plan.after.gpus_used,
                             .nodes_used = plan.after.nodes_used,
                             .node_cost = plan.after.node_cost,
                             .stranded_size = plan.after.stranded_size,
                             .moved_size = plan.cost.moved_size,
                             .moves = plan.cost.moves,
                             .waves = plan.cost.waves,
                             .status = plan.status,
                             .estimated_seconds = plan.cost.seconds,
                             .limit = limit};
    plan_free(&plan);
    return true;
}

static bool gains(const TradeoffPoint *point, const TradeoffPoint *over)
{
    return point->stranded_size != over->stranded_size ? point->stranded_size < over->stranded_size
                                                       : point->value < over->value - 1e-6;
}

/* An earlier point that spends as much as the new one was not the best, and goes. The curve of GPUs
 * keeps one that spends just as much, so that it has a point for each count. */
static void add_point(Tradeoff *curve, const TradeoffPoint *point)
{
    if (curve->count && !gains(point, &curve->points[curve->count - 1]))
        return;
    const double most = point->spent + (curve->axis == AXIS_GPUS);
    while (curve->count && curve->points[curve->count - 1].spent >= most)
        curve->count--;
    curve->points[curve->count++] = *point;
}

/* Lowers the target from what is in use now to the least that any plan uses. */
static bool sweep_targets(const Sweep *sweep, Error *error)
{
    Tradeoff *curve = sweep->curve;
    TradeoffPoint least;
    if (!solve_point(sweep, NO_LIMIT, &least, error))
        return false;
    const double unit = curve->axis == AXIS_COST ? objective_cost_unit(sweep->cluster) : 1;
    const double span = fmax(0, round((curve->before - least.value) / unit));
    const int steps = (int)fmin(span, sweep->most_points - 1);
    curve->sampled = steps < span;
    for (int i = 0; i < steps; i++) {
        const double target = curve->before - unit * floor(span * i / steps);
        if (curve->count && curve->points[curve->count - 1].value < target + unit / 2)
            continue;
        TradeoffPoint point;
        if (!solve_point(sweep, target, &point, error))
            return false;
        if (work_is_spent(sweep->work)) {
            curve->sampled = true;
            break;
        }
        if (gains(&least, &point))
            add_point(curve, &point);
    }
    add_point(curve, &least);
    return true;
}

/* From the longest wait down. A plan waits no longer than it must, which rules out every wait
 * between that and the one allowed. */
static bool sweep_waits(const Sweep *sweep, const JobEnds *ends, Error *error)
{
    Tradeoff *curve = sweep->curve;
    TradeoffPoint found[TRADEOFF_MAX_POINTS];
    if (!solve_point(sweep, 0, &found[0], error))
        return false;
    curve->before = found[0].value;
    add_point(curve, &found[0]);
    int count = 0;
    for (int left = ends->count; left > 0;) {
        if (!solve_point(sweep, ends->seconds[left - 1], &found[count], error))
            return false;
        const double waited = found[count++].spent;
        int shorter = left - 1;
        while (shorter > 0 && ends->seconds[shorter - 1] >= waited)
            shorter--;
        const int room = sweep->most_points - 1 - count;
        left = work_is_spent(sweep->work) ? 0 : min_int(shorter, left * room / (room + 1));
        left = shorter <= room && left ? shorter : left;
        curve->sampled |= left < shorter;
    }
    while (count-- > 0)
        add_point(curve, &found[count]);
    return true;
}

bool tradeoff_make(const Cluster *cluster, TradeoffAxis axis, const PlanOptions *options,
                   Tradeoff *curve, Error *error)
{
    const int affordable =
        max_int(FEWEST_POINTS, GPUS_TIMES_POINTS / max_int(1, cluster->gpu_count));
    const Sweep sweep = {cluster, options, plan_begin_work(options, &(WorkMeter){0}),
                         min_int(TRADEOFF_MAX_POINTS, affordable), curve};
    if (!method_info(options->method)->exact)
        return error_set(error, ERROR_INPUT,
                         "method %s cannot draw a trade-off; use --method exact",
                         method_info(options->method)->name);
    const Metrics before = metrics_measure(cluster, cluster->at);
    *curve = (Tradeoff){axis, tradeoff_options(axis, options, &(TradeoffPoint){0}).goal,
                        in_use(axis, &before), .gpus_before = before.gpus_used};
    if (axis != AXIS_WAIT)
        return sweep_targets(&sweep, error);

    JobEnds ends = job_ends(cluster, 0, options->limits.wait > 0 ? options->limits.wait : INFINITY);
    const bool made =
        ends.count || options->limits.wait > 0
            ? sweep_waits(&sweep, &ends, error)
            : error_set(error, ERROR_INPUT,
                        "there is no job to wait for; give each running job its ends_in");
    free(ends.seconds);
    return made;
}
