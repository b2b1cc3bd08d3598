/* Improves on the exact method's plan by solving for one wave, then two, and so on.
 *
 * The kinds of plan that it goes through do not depend on the limits. So, with work enough, a
 * looser limit cannot give a worse plan. */
#ifndef CORE_PLAN_WAVE_STAGE_H
#define CORE_PLAN_WAVE_STAGE_H

#include "core/plan/stage.h"

/* There must be a plan already. Where the limits allow few waves, it may prove that no better plan
 * exists. It adds the rules that its answers break to the search's detail. */
StageFunction stage_waves;

#endif
