/* A scenario's groups: the instances of one pod. */
#ifndef CORE_IO_SCENARIO_GROUPS_H
#define CORE_IO_SCENARIO_GROUPS_H

#include "core/io/scenario/reader.h"

/* Gathers each group's members, which reorders the workloads, and refuses a group whose members
 * could not be one pod. `lines` is by workload. */
void reader_finish_groups(ScenarioReader *reader, const int *lines);

#endif
