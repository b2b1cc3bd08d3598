/* From a sequence of steps, legal one after another, to waves. Each function sorts the steps by
 * wave and fills in `staging`, `awaited` and `waits_for`. Only the hardware is minded. */
#ifndef CORE_MIGRATE_WAVES_H
#define CORE_MIGRATE_WAVES_H

#include "core/problem/limits.h"

/* Gives each step its earliest wave, with no limit on the steps in one. */
void waves_pack(Schedule *schedule, const Cluster *cluster);
/* Keeps the waves that the steps have, which must be legal and in order, and closes the gaps. One
 * with more than max_parallel steps is cut into parts, slowest steps first; `limits` may be NULL.
 */
void waves_keep(Schedule *schedule, const Cluster *cluster, const Limits *limits);
/* Only closes the gaps, and changes no step's wave otherwise. */
void waves_annotate(Schedule *schedule, const Cluster *cluster);
/* Refits a packed schedule to max_parallel, and puts slow steps together where they are free to
 * wait, since the slowest step of a wave sets its length. */
void waves_fit(Schedule *schedule, const Cluster *cluster, const Limits *limits);

#endif
