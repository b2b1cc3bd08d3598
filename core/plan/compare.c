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
