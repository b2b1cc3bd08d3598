/* Reads what a scheduler said of a pending workload. */
#ifndef CORE_MODEL_SCHEDULER_MESSAGE_H
#define CORE_MODEL_SCHEDULER_MESSAGE_H

#include "core/base/span.h"
#include "core/model/cluster.h"

/* The first cause in the workload's `reason` that no rule of this cluster stands for, so that it
 * may stay pending wherever there is room. It is empty if there is none, and otherwise lasts as
 * long as the cluster. */
Span scheduler_unmodelled_cause(const Cluster *cluster, int workload);

#endif
