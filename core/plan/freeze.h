/* Proves that some workloads can never move, and some nodes never be repartitioned, because there
 * is no room for the first step. The model sees only where a plan ends, so this tightens its bound.
 */
#ifndef CORE_PLAN_FREEZE_H
#define CORE_PLAN_FREEZE_H

#include "core/plan/stage.h"

/* Holds them in the search's problem, and has the placement solved again. */
StageFunction stage_freeze;

#endif
