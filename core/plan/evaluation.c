#include "core/plan/evaluation.h"

#include <math.h>
#include <stdlib.h>

const Metric evaluation_metrics[EVALUATION_METRICS] = {
    METRIC_GPUS,           METRIC_PENDING,    METRIC_AVAILABILITY,        METRIC_COMPUTE_WASTAGE,
    METRIC_MEMORY_WASTAGE, METRIC_SEQUENTIAL, METRIC_COMPUTE_UTILIZATION, METRIC_MEMORY_UTILIZATION,
    METRIC_MIGRATED};

static void list_rows(Evaluation *evaluation)
{
    const Experiment *experiment = &evaluation->experiment;
    for (Method method = 0; method < METHOD_COUNT; method++) {
        if (method == METHOD_WPM && experiment->wpm_seconds == 0)
            continue;
        if (experiment->use_case == GOAL_INITIAL &&
            (method == METHOD_EXACT || method == METHOD_WPM))
            evaluation->rows[evaluation->row_count++] =
                (EvaluationRow){.method = method, .goal = GOAL_JOINT};
        evaluation->rows[evaluation->row_count++] =
            (EvaluationRow){.method = method, .goal = experiment->use_case};
    }
}

static void add_placement(EvaluationRow *row, const Cluster *cluster, const Slot *at)
{
    const Metrics metrics = metrics_measure(cluster, at);
    const Cost cost = metrics_cost(cluster, at);
    const MetricValues values = metric_values(&metrics, &cost);
    for (Metric metric = 0; metric < METRIC_COUNT; metric++)
        row->mean[metric] += values.of[metric];
    row->cases_pending += metrics.pending_count > 0;
}

static bool run_method(const Experiment *experiment, const Cluster *cluster, EvaluationRow *row,
                       Error *error)
{
    const double seconds =
        row->method == METHOD_WPM ? experiment->wpm_seconds : limits_default().time_limit;
    const Limits limits = limits_default();
    AUTO(problem_free) Problem problem = problem_new(cluster, row->goal, &limits);
    const PlaceRequest request = place_request(&problem, work_of(WORK_FOR(seconds), INFINITY));
    Placement placement = {0};
    const bool placed = method_info(row->method)->place(&request, &placement, error);
    row->cases_cut_short += work_is_spent(request.work);
    if (placed)
        add_placement(row, cluster, placement.at ? placement.at : cluster->at);
    free(placement.at);
    return placed;
}

static bool run_case(Evaluation *evaluation, int index, Error *error)
{
    const Experiment *experiment = &evaluation->experiment;
    Recipe recipe = experiment->recipe;
    recipe.seed += (uint64_t)index;
    if (experiment->use_case != GOAL_INITIAL)
        recipe.pending_percent = 0;
    Cluster *cluster = generate_cluster(&recipe, error);
    bool ran = cluster != NULL;
    for (int r = 0; ran && r < evaluation->row_count; r++)
        ran = run_method(experiment, cluster, &evaluation->rows[r], error);
    cluster_free(cluster);
    return ran;
}

bool evaluation_run(const Experiment *experiment, EvaluationWatcher *watch, Evaluation *evaluation,
                    Error *error)
{
    *evaluation = (Evaluation){.experiment = *experiment};
    list_rows(evaluation);
    for (int i = 0; i < experiment->cases; i++) {
        if (!run_case(evaluation, i, error))
            return false;
        if (watch)
            watch(experiment, i + 1);
    }
    for (int r = 0; r < evaluation->row_count; r++) {
        for (Metric metric = 0; metric < METRIC_COUNT; metric++)
            evaluation->rows[r].mean[metric] /= experiment->cases;
    }
    return true;
}

double evaluation_normalised(const Evaluation *evaluation, int row, Metric metric)
{
    double largest = 0;
    for (int r = 0; r < evaluation->row_count; r++)
        largest = fmax(largest, fabs(evaluation->rows[r].mean[metric]));
    return largest > 0 ? evaluation->rows[row].mean[metric] / largest : 0;
}
