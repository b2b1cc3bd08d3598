/* The terms that a goal has on a given cluster. */
#ifndef CORE_PROBLEM_OBJECTIVE_H
#define CORE_PROBLEM_OBJECTIVE_H

#include "core/problem/goal.h"

/* The goal's own, and those for resizes, priorities, nodes on offer, static nodes and, with
 * `waits`, jobs. Sets `too_many` if the pending workloads have more priorities than it can tell
 * apart. */
Objective objective_for(const Cluster *cluster, Goal goal, bool waits, bool *too_many);
/* What every node's cost is a multiple of. */
double objective_cost_unit(const Cluster *cluster);
/* Where a term ranks; after all of them if it is not there. */
int objective_index(const Objective *objective, Term term);
bool objective_has(const Objective *objective, Term term);
/* Raises one term of a bound, if the value is higher. The later terms are then no longer known. */
void objective_raise(const Objective *objective, Score *bound, Term term, int value);
/* The term that counts what is pending at this priority; TERM_PENDING if it has none of its own. */
Term objective_priority_term(const Objective *objective, int priority);

#endif
