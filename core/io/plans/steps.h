/* The steps of a saved plan. */
#ifndef CORE_IO_PLANS_STEPS_H
#define CORE_IO_PLANS_STEPS_H

#include "core/io/yaml/value.h"
#include "core/problem/schedule.h"

/* Adds a line for each, as the items of a plan's list. */
void steps_write(const Cluster *cluster, const Schedule *schedule, Text *out);
/* Appends a step for each item, unless there is a fault. Whether they are legal is not asked. */
void steps_read(const Value *list, const Cluster *cluster, Schedule *schedule, Faults *faults);

#endif
