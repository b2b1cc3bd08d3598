/* Tries fixes for what a plan does not do, by planning again. */
#ifndef CORE_PLAN_REMEDY_FINDER_H
#define CORE_PLAN_REMEDY_FINDER_H

#include "core/plan/remedies.h"
#include "core/plan/replan.h"

/* Borrows the cluster and the plan. */
typedef struct {
    const Cluster *cluster;
    const Plan *plan;
    Problem problem;
    Replans *replans;
    JobEnds ends; /* after the plan's wait */
    Remedies found;
} Finder;

Finder finder_new(const Cluster *cluster, const Plan *plan, Work work);
/* Releases it, and returns what it has found. */
Remedies finder_finish(Finder *finder);

/* Whether the slot is on the GPUs that the aim has to empty. */
bool remedy_must_leave(const Cluster *cluster, const Remedy *remedy, Slot slot);
/* INFINITY if it is not known. */
double remedy_job_end(const Cluster *cluster, int job);
/* The last job to end of those that the plan waits for, or NO_WORKLOAD. */
int remedy_last_awaited(const Cluster *cluster, const Plan *plan);
/* A wait that is enough for every job with an end. */
double finder_last_end(const Finder *finder);
/* As replans_get, with one limit changed. */
const Plan *finder_plan_with(Finder *finder, Limit limit, double value);
void remedy_blame_job(const Cluster *cluster, int job, Remedy *remedy);
void remedy_blame_limit(Limit limit, bool checked, Remedy *remedy);
/* Each try gives the remedy its fix, and true, if a plan with that fix reaches the aim. */
bool finder_try_wait(Finder *finder, double seconds, Remedy *remedy);
/* Jobs elsewhere may hold the room that is needed. */
bool finder_try_any_wait(Finder *finder, Remedy *remedy);
bool finder_try_downtime(Finder *finder, Remedy *remedy);
bool finder_try_spare(Finder *finder, Remedy *remedy);
bool finder_try_limits(Finder *finder, Remedy *remedy);
const Plan *finder_plan_with_one_more(Finder *finder);
/* Adds a remedy like this one for each quota that the plan needs raised. Returns their number. */
int finder_add_raises(Finder *finder, const Plan *raised, Remedy like);
bool finder_try_quotas(Finder *finder, Remedy remedy);

#endif
