/* Every method on one cluster and goal. */
#ifndef CORE_PLAN_COMPARE_H
#define CORE_PLAN_COMPARE_H

#include "core/plan/plan.h"

typedef struct {
    bool planned;
    Plan plan;                 /* if planned */
    char refusal[REASON_SIZE]; /* if not */
    double seconds;            /* taken to plan */
} Contender;

typedef struct {
    Contender of[METHOD_COUNT];
} Comparison;

/* Runs one method with these options. A refusal is recorded and is no failure; the rest fail as in
 * plan_make. The caller frees contender->plan. */
bool compare_one(const Cluster *cluster, const PlanOptions *options, Contender *contender,
                 Error *error);
void compare_free(Comparison *comparison);

/* Whether no other of these values of a metric is better than this one, and some other is worse. */
bool compare_leads(Metric metric, double value, const double *values, int count);

#endif
