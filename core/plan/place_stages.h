/* The stages that work backwards: they ask a method for a placement, and then for steps to it. */
#ifndef CORE_PLAN_PLACE_STAGES_H
#define CORE_PLAN_PLACE_STAGES_H

#include "core/plan/stage.h"

/* The method's best placement. For `exact` that is also the bound. */
StageFunction stage_place;
/* Takes the rules that the last placement broke into the exact model, and solves that again. */
StageFunction stage_refine;
/* The best placements under ever tighter limits, while those could still beat the plan in hand. A
 * plan that a tighter limit would give is thus not missed. */
StageFunction stage_tighten;
/* Holds blockers in place, more each time, until the rest of a placement can be reached. */
StageFunction stage_hold;

/* Whether a plan that is not allowed downtime would meet the bound with it. */
bool place_gains_by_downtime(const Search *search, Work work);

#endif
