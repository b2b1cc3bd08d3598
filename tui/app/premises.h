/* What a plan takes as done: how the cluster that it starts from differs from the one that was
 * opened. No step brings that about, so whoever carries the plan out has to be told. */
#ifndef TUI_APP_PREMISES_H
#define TUI_APP_PREMISES_H

#include "core/model/cluster.h"

/* Adds whole sentences, with at most `most` names to a list, or nothing if steps from `start` hold
 * for `opened` too. New pending workloads, and new pins, cordons and drains, go without saying. */
void premises_describe(const Cluster *opened, const Cluster *start, int most, Text *out);

#endif
