/* What-if edits in a file: the difference between two scenarios, item by item and key by key. So
 * whatever a scenario can hold can be edited, and the edits also apply to a fresh dump. */
#ifndef CORE_IO_PLANS_EDITS_H
#define CORE_IO_PLANS_EDITS_H

#include "core/io/yaml/value.h"
#include "core/model/cluster.h"

/* Adds `key` with a list of the edits that turn `before` into `after`, each line after `indent`.
 * Adds nothing if there are none. */
void edits_write(const Cluster *before, const Cluster *after, const char *indent, const char *key,
                 Text *out);

/* The cluster with these edits, which may be NULL. The caller frees it. NULL after a fault, and
 * `faults` must be empty to begin with. An edit that no longer applies gets a line in `notes`. */
Cluster *edits_apply(const Cluster *cluster, const Value *edits, Text *notes, Faults *faults);

#endif
