/* The paper's evaluation: every method on seeded clusters, for one size and one use case. It
 * measures placements as the methods give them, so a running workload that a baseline drops counts
 * as pending, and no steps are ordered. */
#ifndef CORE_PLAN_EVALUATION_H
#define CORE_PLAN_EVALUATION_H

#include "core/generate/generate.h"
#include "core/place/method.h"

enum { EVALUATION_MAX_ROWS = METHOD_COUNT + 2 };

enum { EVALUATION_METRICS = 9 };

/* The paper's, in its order. */
extern const Metric evaluation_metrics[EVALUATION_METRICS];

typedef struct {
    Recipe recipe; /* of the first case; each later one has the next seed */
    Goal use_case; /* initial, compact or reconfigure; only the first has pending workloads */
    int cases;
    double wpm_seconds; /* for each case; 0 leaves wpm out */
} Experiment;

typedef struct {
    Method method;
    Goal goal; /* the use case, or joint beside initial */
    double mean[METRIC_COUNT];
    int cases_pending; /* that ended with a pending workload */
    int cases_cut_short;
} EvaluationRow;

typedef struct {
    Experiment experiment;
    EvaluationRow rows[EVALUATION_MAX_ROWS];
    int row_count;
} Evaluation;

/* Called after each case. */
typedef void EvaluationWatcher(const Experiment *experiment, int cases_done);

/* `watch` may be NULL. Fails as the generator and the methods do. */
bool evaluation_run(const Experiment *experiment, EvaluationWatcher *watch, Evaluation *evaluation,
                    Error *error);

/* A row's mean over the largest in size of all the rows' means, or 0 if those are all 0. */
double evaluation_normalised(const Evaluation *evaluation, int row, Metric metric);

#endif
