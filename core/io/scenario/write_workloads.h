/* The part of a written scenario that says what runs. */
#ifndef CORE_IO_SCENARIO_WRITE_WORKLOADS_H
#define CORE_IO_SCENARIO_WRITE_WORKLOADS_H

#include "core/model/cluster.h"

/* Adds `services`, `workloads` and `idle`. */
void write_workloads(const Cluster *cluster, Text *out);

#endif
