/* Gives waves to a whole sequence of steps that are legal one after another. Each function sorts
 * the steps by wave, and fills in `staging`, `awaited` and `waits_for`. */
#ifndef CORE_MIGRATE_WAVES_H
#define CORE_MIGRATE_WAVES_H

#include "core/problem/problem.h"

/* The first two mind only slices and nodes. */

/* Gives each step its earliest wave, with no limit on the steps in one. */
void waves_pack(Schedule *schedule, const Cluster *cluster);
/* Keeps the waves that the steps have, which must be legal and in order, and closes the gaps. One
 * with more than max_parallel steps is cut into parts, slowest steps first; `limits` may be NULL.
 */
void waves_keep(Schedule *schedule, const Cluster *cluster, const Limits *limits);
/* Refits legal waves to max_parallel under every rule, and puts slow steps together where they are
 * free to wait, since the slowest step of a wave sets its length. With `late_waits`, a wait for a
 * job joins the last wave of the steps before it. */
void waves_fit(Schedule *schedule, const Problem *problem, bool late_waits);

#endif
