/* A score that no roll beats, in the order of its objective. */
#ifndef CORE_PLAN_ROLL_BOUND_H
#define CORE_PLAN_ROLL_BOUND_H

#include "core/plan/roll/survey.h"

/* Each term holds for the plans that meet the bound in all the terms before it.
 * `least_stranded` is what is known of the first term from elsewhere. */
Score roll_bound(const Survey *survey, int least_stranded);

#endif
