#include "core/problem/problem.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

/* On the GPU model where it is quickest. INFINITY if it can run on none. */
static double quickest_step(const Problem *problem, int workload)
{
    const Cluster *cluster = problem->cluster;
    const Timing *timing = &problem->limits.timing;
    const StepAction action = slot_pending(cluster->at[workload]) ? ACTION_PLACE : ACTION_MOVE;
    double seconds = INFINITY;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const int index = (int)cluster_need(cluster, workload)->profile_on[m];
        if (index < 0 || !(cluster->models_present >> m & 1))
            continue;
        const double load = timing_load(timing, &cluster->workloads[workload],
                                        cluster->registry->models[m]->profiles[index].name);
        seconds = fmin(seconds, timing_action(timing, action, load));
    }
    return seconds;
}

static void hold_slow_workloads(Problem *problem)
{
    const double window = problem->limits.window;
    for (int w = 0; window != NO_LIMIT && w < problem->cluster->workload_count; w++)
        problem->movable[w] &= quickest_step(problem, w) <= window + TIMING_TOLERANCE;
}

Problem problem_new(const Cluster *cluster, Goal goal, const Limits *limits)
{
    Problem problem = {.cluster = cluster,
                       .goal = goal,
                       .objective = goal_info(goal)->objective,
                       .limits = *limits,
                       .movable = alloc_array(cluster->workload_count, sizeof(bool)),
                       .kinds = kinds_new(cluster)};
    for (int w = 0; w < cluster->workload_count; w++)
        problem.movable[w] = goal_may_touch(goal, cluster, w);
    hold_slow_workloads(&problem);
    return problem;
}

Problem problem_room_for(const Cluster *cluster, int workload, const Limits *limits)
{
    const Limits loose = limits_unrestricted(limits);
    Problem problem = problem_new(cluster, GOAL_MAKE_ROOM, &loose);
    problem.objective =
        (Objective){5, {TERM_PENDING, TERM_MOVES, TERM_MOVED, TERM_GPUS, TERM_WASTAGE}};
    for (int w = 0; w < cluster->workload_count; w++)
        problem.movable[w] &= w == workload || !slot_pending(cluster->at[w]);
    return problem;
}

Problem problem_copy(const Problem *problem)
{
    const int workloads = problem->cluster->workload_count;
    Problem copy = *problem;
    copy.movable = alloc_copy(problem->movable, workloads, sizeof(bool));
    copy.kinds = kinds_split(&problem->kinds, workloads, NULL);
    return copy;
}

Problem problem_with_limits(const Problem *problem, const Limits *limits)
{
    Problem copy = problem_copy(problem);
    copy.limits = *limits;
    hold_slow_workloads(&copy);
    return copy;
}

Problem problem_unrestricted(const Problem *problem)
{
    Limits limits = limits_unrestricted(&problem->limits);
    limits.target_gpus = problem->limits.target_gpus;
    return problem->limits.window == NO_LIMIT
               ? problem_with_limits(problem, &limits)
               : problem_new(problem->cluster, problem->goal, &limits);
}

void problem_free(Problem *problem)
{
    free(problem->movable);
    kinds_free(&problem->kinds);
    *problem = (Problem){0};
}

Score problem_score(const Problem *problem, const Metrics *after, const Cost *cost)
{
    Score score = goal_score(after, cost);
    score.of[TERM_GPUS] = max_int(score.of[TERM_GPUS], problem->limits.target_gpus);
    return score;
}

int problem_most_waves(const Problem *problem)
{
    const Limits *limits = &problem->limits;
    const int most = limits->max_waves == NO_LIMIT ? INT_MAX : limits->max_waves;
    if (limits->window == NO_LIMIT)
        return most;
    double quickest = limits->allow_downtime ? limits->timing.partition_seconds : INFINITY;
    for (int w = 0; w < problem->cluster->workload_count; w++) {
        if (problem->movable[w])
            quickest = fmin(quickest, quickest_step(problem, w));
    }
    return (int)fmax(1, fmin(most, floor((limits->window + TIMING_TOLERANCE) / quickest)));
}

bool problem_limits_placements(const Problem *problem)
{
    const Limits *limits = &problem->limits;
    return limits->max_moves != NO_LIMIT || limits->window != NO_LIMIT ||
           (limits->max_parallel != NO_LIMIT && limits->max_waves != NO_LIMIT);
}

/* The least that reaching a placement takes, whatever the order of the steps. */
static Cost least_cost(const Problem *problem, const Slot *at)
{
    const Cluster *cluster = problem->cluster;
    const int parallel = problem->limits.max_parallel;
    Cost cost = {0};
    int steps = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (slot_equal(cluster->at[w], at[w]))
            continue;
        steps++;
        cost.moves += !slot_pending(cluster->at[w]);
        cost.seconds = fmax(cost.seconds, quickest_step(problem, w));
    }
    cost.waves = parallel == NO_LIMIT || !steps ? 1 : (steps - 1) / parallel + 1;
    return cost;
}

bool problem_admits(const Problem *problem, const Slot *at)
{
    const Cost cost = least_cost(problem, at);
    return limits_first_breach(&problem->limits, &cost) == LIMIT_COUNT &&
           cost.waves <= problem_most_waves(problem);
}

bool problem_tighten(const Problem *problem, const Slot *at, bool skip, Limit limit, Limits *limits)
{
    const Cost cost = least_cost(problem, at);
    const bool step = !skip && limit_is_set(limits, limit);
    double value = 0;
    if (limit == LIMIT_MOVES) {
        value = (step ? limits->max_moves : cost.moves) - 1;
    } else if (limit == LIMIT_WAVES && limits->max_parallel != NO_LIMIT) {
        value = (step ? limits->max_waves : cost.waves) - 1;
    } else if (limit == LIMIT_WINDOW) {
        for (int w = 0; step && w < problem->cluster->workload_count; w++)
            value = fmax(value, problem->movable[w] ? quickest_step(problem, w) : 0);
        value = (step ? value : cost.seconds) - 10 * TIMING_TOLERANCE;
    }
    if (value > 0)
        limit_set(limits, limit, value);
    return value > 0;
}
