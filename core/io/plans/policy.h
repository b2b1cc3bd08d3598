/* A policy file: what a dump cannot say, such as prices, pins and load times. */
#ifndef CORE_IO_PLANS_POLICY_H
#define CORE_IO_PLANS_POLICY_H

#include "core/model/cluster.h"

/* Whether a name is the pattern, or matches it as in a shell. */
bool policy_matches(const char *pattern, const char *name);

/* A copy of the cluster in which each item's keys replace those of all that its name matches. The
 * caller frees it. Adds a line to `notes` for a pattern that matches nothing. NULL, with
 * "file:line: fault; fix" lines, if the file is bad. */
Cluster *policy_apply(const Cluster *cluster, const char *path, Text *notes, Error *error);

#endif
