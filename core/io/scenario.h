/* Scenario files: see migplan-scenario(5). */
#ifndef CORE_IO_SCENARIO_H
#define CORE_IO_SCENARIO_H

#include "core/model/cluster.h"

enum { SCENARIO_VERSION = 1 };

/* Reads a scenario in any encoding that people save; `path` is only for messages. The caller frees
 * the cluster. NULL, with a "file:line: fault; fix" line for each fault, if it is bad. */
Cluster *scenario_parse(const char *path, const char *bytes, size_t length, Error *error);

/* Adds the cluster as YAML that scenario_parse reads back equal. */
void scenario_write(const Cluster *cluster, Text *out);

/* Saves atomically. If the file there has comments, or is no scenario, it is first copied to a
 * backup, and a sentence that says so is added to `notice`. Fails as file_save does. */
bool scenario_save(const Cluster *cluster, const char *path, Text *notice, Error *error);

#endif
