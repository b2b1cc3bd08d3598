/* If no step takes longer than some pace, then as many waves fit as the pace goes into the window.
 * So for several paces, the slower workloads are pinned and the number of waves is limited. */
#include "core/plan/window.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/plan/best_plan.h"
#include "core/plan/search.h"

enum { MAX_PACES = 10, MAX_EXTRA_WAVES = 3, MOST_WAVES = 1000000 };

typedef struct {
    const Cluster *cluster;
    const PlanOptions *options;
    double deadline;
    double *seconds; /* by workload: its slowest possible step; 0 if it cannot have one */
    const Plan *unlimited;
    Plan best;
} Window;

static double *measure_workloads(const Cluster *cluster, const PlanOptions *options)
{
    int gpu_of_model[REGISTRY_MAX_MODELS] = {0};
    for (int g = 0; g < cluster->gpu_count; g++)
        gpu_of_model[cluster->gpus[g].model] = g;
    double *seconds = alloc_array(cluster->workload_count, sizeof *seconds);
    for (int w = 0; w < cluster->workload_count; w++) {
        for (int m = 0; m < cluster->registry->model_count; m++) {
            const Step step = {.action = slot_pending(cluster->at[w]) ? ACTION_PLACE : ACTION_MOVE,
                               .workload = w,
                               .to = {gpu_of_model[m], 0}};
            if (goal_may_touch(options->goal, cluster, w) &&
                cluster_profile(cluster, w, step.to.gpu))
                seconds[w] = fmax(seconds[w], timing_step(&options->limits.timing, cluster, &step));
        }
    }
    return seconds;
}

static int compare_descending(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a < b) - (a > b);
}

/* The different step lengths that fit the window, longest first. The caller frees them. */
static int list_paces(const Window *window, double **paces)
{
    const int workloads = window->cluster->workload_count;
    double *sorted = alloc_copy(window->seconds, workloads, sizeof *sorted);
    qsort(sorted, (size_t)workloads, sizeof *sorted, compare_descending);
    int count = 0;
    for (int w = 0; w < workloads; w++) {
        if (sorted[w] <= window->options->limits.window &&
            (!count || sorted[w] != sorted[count - 1]))
            sorted[count++] = sorted[w];
    }
    *paces = sorted;
    return count;
}

static bool is_done(const Window *window)
{
    const Score best = candidate_score(&window->best);
    const Score unlimited = candidate_score(window->unlimited);
    return goal_compare(window->options->goal, &best, &unlimited) <= 0 ||
           clock_passed(window->deadline);
}

static bool try_pace(Window *window, double pace, Error *error)
{
    Cluster *hurried = cluster_copy(window->cluster);
    for (int w = 0; w < hurried->workload_count; w++)
        hurried->workloads[w].pinned |= window->seconds[w] > pace;
    PlanOptions options = *window->options;
    const int most = options.limits.max_waves == NO_LIMIT ? MOST_WAVES : options.limits.max_waves;
    const int certain = pace > 0 ? (int)fmin(most, floor(options.limits.window / pace)) : most;
    bool solved = true;
    bool go_on = true;
    /* Not every wave holds a slowest step, so more of them may fit. */
    for (int waves = certain; go_on && waves <= min_int(most, certain + MAX_EXTRA_WAVES); waves++) {
        Plan plan;
        options.limits.max_waves = waves;
        solved = search_plan(hurried, &options, window->deadline, &plan, error);
        go_on = solved && candidate_allowed(&plan, window->options);
        const bool used_all = plan.cost.waves == waves;
        if (go_on)
            candidate_keep_better(&window->best, &plan);
        plan_free(&plan);
        go_on = go_on && used_all && !is_done(window);
    }
    cluster_free(hurried);
    return solved;
}

static void label(const Window *window, Plan *plan)
{
    const Plan *unlimited = window->unlimited;
    const Score score = candidate_score(plan);
    plan->bound = unlimited->bound;
    plan->has_bound = unlimited->has_bound;
    plan->downtime_gains = false;
    plan->reason[0] = '\0';
    const bool proved =
        plan->has_bound && goal_compare(window->options->goal, &score, &plan->bound) <= 0;
    plan->status = proved ? STATUS_OPTIMAL : STATUS_FEASIBLE;
    if (proved)
        return;
    Text reason = {0};
    text_add(&reason, "the best plan takes an estimated ");
    duration_add(&reason, unlimited->cost.seconds);
    text_add(&reason, plan->schedule.count ? ", so this is the best one found that fits in "
                                           : ", and nothing useful was found that fits in ");
    duration_add(&reason, window->options->limits.window);
    if (clock_passed(window->deadline))
        text_add(&reason, "; the time limit was reached");
    snprintf(plan->reason, sizeof plan->reason, "%s", text_string(&reason));
    text_free(&reason);
}

bool window_fit(const Cluster *cluster, const PlanOptions *options, double deadline, Plan *plan,
                Error *error)
{
    Window window = {cluster, options,        deadline, measure_workloads(cluster, options),
                     plan,    .best.at = NULL};
    Schedule nothing = {0};
    bool solved = candidate_from(cluster, options, &nothing, &window.best, error);
    double *paces;
    const int count = list_paces(&window, &paces);
    const int tries = min_int(count, MAX_PACES);
    for (int i = 0; solved && i < tries && !is_done(&window); i++)
        solved = try_pace(&window, paces[(long long)i * count / tries], error);
    if (solved)
        label(&window, &window.best);
    else
        plan_free(&window.best);
    free(paces);
    free(window.seconds);
    plan_free(plan);
    *plan = window.best;
    return solved;
}
