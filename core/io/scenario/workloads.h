/* Adds a scenario's workloads to its cluster. */
#ifndef CORE_IO_SCENARIO_WORKLOADS_H
#define CORE_IO_SCENARIO_WORKLOADS_H

#include "core/io/scenario/workload_spec.h"

/* Adds the workloads to a cluster that has all its GPUs and services, refusing what board.h
 * refuses. */
void reader_add_workloads(ScenarioReader *reader, const WorkloadSpecs *specs);

#endif
