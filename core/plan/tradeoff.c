#include "core/plan/tradeoff.h"

#include <math.h>

#include "core/base/clock.h"

/* Each point is a solve, so a large fleet gets fewer of them. */
enum { FEWEST_POINTS = 9, GPUS_TIMES_POINTS = 16000 };

PlanOptions tradeoff_options(const PlanOptions *options, const TradeoffPoint *point)
{
    PlanOptions own = *options;
    own.goal = GOAL_COMPACT;
    own.limits.target_gpus = point->enough_gpus ? point->enough_gpus : NO_LIMIT;
    return own;
}

static bool solve_point(const Cluster *cluster, const PlanOptions *options, int enough_gpus,
                        double deadline, TradeoffPoint *point, Error *error)
{
    *point = (TradeoffPoint){.enough_gpus = enough_gpus};
    PlanOptions own = tradeoff_options(options, point);
    own.limits.time_limit = fmax(0, deadline - clock_now());
    Plan plan;
    if (!plan_make(cluster, &own, &plan, error))
        return false;
    *point = (TradeoffPoint){plan.after.gpus_used, plan.cost.moved_size, plan.cost.moves,
                             plan.cost.waves,      plan.status,          plan.cost.seconds,
                             enough_gpus};
    plan_free(&plan);
    return true;
}

/* An earlier point that moves more than the new one was not the best, and goes. */
static void add_point(Tradeoff *curve, const TradeoffPoint *point)
{
    if (curve->count && curve->points[curve->count - 1].gpus_used <= point->gpus_used)
        return;
    while (curve->count && curve->points[curve->count - 1].moved_size > point->moved_size)
        curve->count--;
    curve->points[curve->count++] = *point;
}

bool tradeoff_make(const Cluster *cluster, const PlanOptions *options, Tradeoff *curve,
                   Error *error)
{
    const double deadline = clock_now() + options->limits.time_limit;
    if (!method_info(options->method)->exact)
        return error_set(error, ERROR_INPUT,
                         "method %s cannot draw a trade-off; use --method exact",
                         method_info(options->method)->name);
    *curve = (Tradeoff){.gpus_before = metrics_measure(cluster, cluster->at).gpus_used};
    TradeoffPoint fewest;
    if (!solve_point(cluster, options, 0, deadline, &fewest, error))
        return false;

    const int span = max_int(0, curve->gpus_before - fewest.gpus_used);
    const int affordable =
        max_int(FEWEST_POINTS, GPUS_TIMES_POINTS / max_int(1, cluster->gpu_count));
    const int steps = min_int(span, min_int(TRADEOFF_MAX_POINTS, affordable) - 1);
    curve->sampled = steps < span;
    for (int i = 0; i < steps; i++) {
        TradeoffPoint point;
        const int enough = curve->gpus_before - (int)((long long)span * i / steps);
        if (!solve_point(cluster, options, enough, deadline, &point, error))
            return false;
        if (clock_passed(deadline)) {
            curve->sampled = true;
            break;
        }
        if (point.gpus_used > fewest.gpus_used)
            add_point(curve, &point);
    }
    add_point(curve, &fewest);
    return true;
}
