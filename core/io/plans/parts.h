/* The parts of a saved plan, read and written: its edits and its steps. */
#ifndef CORE_IO_PLANS_PARTS_H
#define CORE_IO_PLANS_PARTS_H

#include "core/io/yaml/value.h"
#include "core/problem/schedule.h"

/* Adds `key` with a list of the edits that turn `before` into `after`, each line after `indent`.
 * Adds nothing if there are none. */
void edits_write(const Cluster *before, const Cluster *after, const char *indent, const char *key,
                 Text *out);

/* The cluster with these edits, which may be NULL. The caller frees it. NULL after a fault, and
 * `faults` must be empty to begin with. An edit that no longer applies gets a line in `notes`. */
Cluster *edits_apply(const Cluster *cluster, const Value *edits, Text *notes, Faults *faults);

/* Adds a line for each, as the items of a plan's list. */
void steps_write(const Cluster *cluster, const Schedule *schedule, Text *out);
/* Appends a step for each item, unless there is a fault. Whether they are legal is not asked. */
void steps_read(const Value *list, const Cluster *cluster, Schedule *schedule, Faults *faults);
/* Marks legal steps as staging, and with the steps that they wait for. */
void steps_annotate(Schedule *schedule, const Cluster *cluster, bool unedited);

/* On one line, in brackets and braces. */
void flow_add(const Value *value, Text *out);
/* Adds its key, and ": ". */
void flow_add_key(const Value *member, Text *out);

#endif
