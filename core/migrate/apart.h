/* Changes where steps go, at no cost in any goal's terms, to bring services and nodes within their
 * limits and then to set their replicas apart. */
#ifndef CORE_MIGRATE_APART_H
#define CORE_MIGRATE_APART_H

#include "core/base/work.h"
#include "core/problem/problem.h"

/* Workloads of one kind trade destinations, or take other slots that are as good. The steps must be
 * in the order of their waves, with `awaited` filled in. They keep their places, and stay legal as
 * far as the hardware goes, unless a breach of a limit was at stake. `cluster` is the problem's,
 * perhaps with more GPUs closed. Only a long schedule is left unfinished once the work is spent. */
void apart_improve(const Problem *problem, const Cluster *cluster, Schedule *schedule, Work work);

#endif
