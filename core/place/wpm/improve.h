/* Improves a solution of the programme by solving it again for a few GPUs at a time, with all else
 * fixed. The paper's solver has such heuristics built in. GLPK has none, and at 80 GPUs it seldom
 * betters its start without this. */
#ifndef CORE_PLACE_WPM_IMPROVE_H
#define CORE_PLACE_WPM_IMPROVE_H

#include "core/place/wpm/programme.h"

/* `x` must satisfy the programme, and goes on doing so. Ends at the deadline, or after a number of
 * rounds without gain. Fails as mip_branch does. */
bool improve_solution(const WpmProgramme *programme, Work work, double *x, Error *error);

#endif
