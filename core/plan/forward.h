/* The stages that work forwards: they change a legal plan a few steps at a time, and keep what the
 * goal's order of terms likes. They take every rule and limit as it comes, and prove nothing. */
#ifndef CORE_PLAN_FORWARD_H
#define CORE_PLAN_FORWARD_H

#include "core/plan/stage.h"

/* A first plan, from no steps, in one greedy sweep. */
StageFunction stage_build;
/* Mends and then improves the steps that got part of the way to a placement. */
StageFunction stage_repair;
/* Improves the best plan. */
StageFunction stage_improve;

#endif
