/* Finds the workloads of an earlier dump in a fresh one, where pods may have new names. */
#ifndef CORE_IO_PLANS_MATCH_H
#define CORE_IO_PLANS_MATCH_H

#include "core/model/cluster.h"

/* For each workload of `earlier`, the one of `fresh` that has its name, or else its service, node
 * and profile; or NO_WORKLOAD. The caller frees it. */
int *match_workloads(const Cluster *earlier, const Cluster *fresh);

/* Where the fresh dump does not say which GPU or start an instance has, makes the same guess as
 * `earlier`, as far as that agrees with the dump. */
void match_guesses(const Cluster *earlier, const int *matches, Cluster *fresh);

#endif
