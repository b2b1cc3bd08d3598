/* Turns a plan's steps into operations. Release each list with operations_free. */
#ifndef CORE_OPERATIONS_BUILD_H
#define CORE_OPERATIONS_BUILD_H

#include "core/operations/operations.h"
#include "core/operations/rollback.h"
#include "core/plan/plan_result.h"

Operations operations_new(const Cluster *cluster, const Plan *plan);
/* The way back, with the last wave first. It borrows the rollback too, and holds no nodes. */
Operations operations_of_rollback(const Cluster *cluster, const Plan *plan,
                                  const Rollback *rollback);

#endif
