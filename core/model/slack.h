/* Limits that are too loose to matter. */
#ifndef CORE_MODEL_SLACK_H
#define CORE_MODEL_SLACK_H

#include "core/model/cluster.h"

/* A copy without the resources and quota limits that no plan could reach, or NULL if it has no
 * others to drop. The caller frees it. Every plan is legal on both or on neither. */
Cluster *cluster_without_slack(const Cluster *cluster);

#endif
