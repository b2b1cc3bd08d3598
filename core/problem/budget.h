/* What a service has used of its max_surge and max_unavailable. A group counts once. */
#ifndef CORE_PROBLEM_BUDGET_H
#define CORE_PROBLEM_BUDGET_H

#include "core/problem/schedule.h"

/* Start from {0}. */
typedef struct {
    int moving;  /* in this wave */
    int stopped; /* from the wave of a stop to that of its start */
} BudgetUse;

static inline bool budget_allows(const BudgetUse *use, const Service *service, StepAction action)
{
    const int most = action == ACTION_MOVE   ? service->max_surge
                     : action == ACTION_STOP ? service->max_unavailable
                                             : NO_LIMIT;
    return most == NO_LIMIT || (action == ACTION_MOVE ? use->moving : use->stopped) < most;
}

/* When a step's wave begins, and when it ends. */
static inline void budget_begin(BudgetUse *use, StepAction action)
{
    use->moving += action == ACTION_MOVE;
    use->stopped += action == ACTION_STOP;
}

static inline void budget_end(BudgetUse *use, StepAction action)
{
    use->moving -= action == ACTION_MOVE;
    use->stopped -= action == ACTION_START;
}

#endif
