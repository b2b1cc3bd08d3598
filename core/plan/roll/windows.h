/* Cuts a roll into maintenance windows. One may end after any wave that leaves nothing stopped. */
#ifndef CORE_PLAN_ROLL_WINDOWS_H
#define CORE_PLAN_ROLL_WINDOWS_H

#include "core/problem/limits.h"

/* Whether these waves can be cut so, if they begin at *clock, which becomes the time they end. */
bool windows_fit(const Schedule *schedule, const Cluster *cluster, const Limits *limits,
                 double *clock);
/* Sets Step.ends_window in a whole plan that fits, for the fewest windows. */
void windows_mark(Schedule *schedule, const Cluster *cluster, const Limits *limits);

#endif
