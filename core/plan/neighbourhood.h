/* Plans a few nodes again with the exact model, while the rest of the best plan stands. */
#ifndef CORE_PLAN_NEIGHBOURHOOD_H
#define CORE_PLAN_NEIGHBOURHOOD_H

#include "core/plan/stage.h"

StageFunction stage_neighbourhoods;

#endif
