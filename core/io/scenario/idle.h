/* A scenario's idle instances: those that exist and hold no workload. */
#ifndef CORE_IO_SCENARIO_IDLE_H
#define CORE_IO_SCENARIO_IDLE_H

#include "core/io/scenario/reader.h"

/* Adds the top-level `idle`, which may be NULL, to a cluster that has all its workloads. */
void reader_add_idle(ScenarioReader *reader, const Value *idle);

#endif
