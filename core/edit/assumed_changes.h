/* How the cluster that a plan starts from differs from the one that was opened. The plan assumes
 * these changes and has no steps for them, so the operator must be told. */
#ifndef CORE_EDIT_ASSUMED_CHANGES_H
#define CORE_EDIT_ASSUMED_CHANGES_H

#include "core/model/cluster.h"

/* Adds whole sentences, with at most `most` names in each list, or nothing if steps from `start`
 * also work on `opened`. What has steps of its own, or only limits the steps, is not listed. */
void assumed_changes_describe(const Cluster *opened, const Cluster *start, int most, Text *out);

#endif
