/* Writes a cluster as a scenario: see migplan-scenario(5). */
#ifndef CORE_IO_SCENARIO_WRITE_H
#define CORE_IO_SCENARIO_WRITE_H

#include "core/model/cluster.h"

/* Adds the cluster as YAML that scenario_parse reads back equal, given that no name is empty or
 * has a blank at either end. Workloads that are gone are left out. */
void scenario_write(const Cluster *cluster, Text *out);
/* The same without the top-level `model` and `manager`, so that no node depends on the others. */
void scenario_write_in_full(const Cluster *cluster, Text *out);

#endif
