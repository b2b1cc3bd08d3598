/* What a plan could place or free if jobs had ended. Each adds at most one remedy. */
#ifndef CORE_PLAN_REMEDY_GAIN_H
#define CORE_PLAN_REMEDY_GAIN_H

#include "core/plan/remedy_finder.h"

/* For AIM_PLACE or AIM_FREE_GPU: the shortest wait that gains or, if none does and some jobs are
 * `endless`, one of those that is in the way. */
void remedy_gain_by_waiting(Finder *finder, Aim aim, bool endless);
/* Under consolidate a plan waits only to place more, so freeing a node takes a drain. This names
 * the node that is free soonest, of those whose drain lowers the cost. */
void remedy_gain_node(Finder *finder);

#endif
