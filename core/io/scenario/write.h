/* Writes a cluster as a scenario, and saves it: see migplan-scenario(5). */
#ifndef CORE_IO_SCENARIO_WRITE_H
#define CORE_IO_SCENARIO_WRITE_H

#include "core/io/scenario/read.h"

/* Adds the cluster as YAML that scenario_parse reads back equal, given that no name is empty or
 * has a blank at either end. Workloads that are gone are left out. */
void scenario_write(const Cluster *cluster, Text *out);
/* The same without the top-level `model` and `manager`, so that no node depends on the others. */
void scenario_write_in_full(const Cluster *cluster, Text *out);

/* Saves atomically. If the file there has comments or plans, or is no scenario, it is first copied
 * to a backup, and a sentence that says so is added to `notice`. Fails as file_save does. */
bool scenario_save(const Cluster *cluster, const char *path, Text *notice, Error *error);

/* The same in two parts, of which the first is the slow one. Any loss gets a backup. */
SaveLoss scenario_loss_at(const char *path);
bool scenario_save_text(const Text *contents, const char *path, SaveLoss loss, Text *notice,
                        Error *error);

#endif
