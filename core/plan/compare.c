#include "core/plan/compare.h"

#include <stdio.h>

#include "core/base/clock.h"

bool compare_one(const Cluster *cluster, const PlanOptions *options, Contender *contender,
                 Error *error)
{
    const double began = clock_now();
    *contender = (Contender){0};
    contender->planned = plan_make(cluster, options, &contender->plan, error);
    contender->seconds = clock_now() - began;
    if (contender->planned)
        return true;
    if (error->kind != ERROR_INPUT)
        return false;
    snprintf(contender->refusal, sizeof contender->refusal, "%.*s", REASON_SIZE - 1,
             error->message);
    error->kind = ERROR_NONE;
    return true;
}

void compare_free(Comparison *comparison)
{
    for (Method method = 0; method < METHOD_COUNT; method++)
        plan_free(&comparison->of[method].plan);
}

bool compare_leads(Metric metric, double value, const double *values, int count)
{
    bool beats_one = false;
    for (int i = 0; i < count; i++) {
        const int order = metric_compare(metric, value, values[i]);
        if (order > 0)
            return false;
        beats_one |= order < 0;
    }
    return beats_one;
}
