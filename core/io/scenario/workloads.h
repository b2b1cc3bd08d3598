/* Looks up what a scenario's workloads name, and places them. */
#ifndef CORE_IO_SCENARIO_WORKLOADS_H
#define CORE_IO_SCENARIO_WORKLOADS_H

#include "core/io/scenario/workload_spec.h"

/* For a cluster that has all its GPUs and services. It refuses what board.h refuses, and empties
 * `specs`. */
void reader_add_workloads(ScenarioReader *reader, WorkloadSpecs *specs);

#endif
