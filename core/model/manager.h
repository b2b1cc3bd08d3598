/* Who creates a node's instances. */
#ifndef CORE_MODEL_MANAGER_H
#define CORE_MODEL_MANAGER_H

#include "core/base/error.h"

typedef enum {
    MANAGER_NONE,
    MANAGER_DRA_DYNAMIC,
    MANAGER_HAMI,
    MANAGER_DAS,
    MANAGER_GPU_OPERATOR,
    MANAGER_DRA_STATIC,
    MANAGER_SLURM,
    MANAGER_STATIC,
    MANAGER_COUNT,
} Manager;

/* What starts and stops a node's workloads. */
typedef enum { SCHEDULER_NONE, SCHEDULER_KUBERNETES, SCHEDULER_SLURM, SCHEDULER_COUNT } Scheduler;

/* "none", "kubernetes" and "slurm". */
extern const char *const scheduler_names[SCHEDULER_COUNT];

/* While a plan is carried out on Kubernetes, this taint closes nodes, and claims with this label
 * hold slices. Neither is part of the cluster's own state. */
#define STEERING_TAINT "migplan/closed"
#define STEERING_CLAIM_LABEL "migplan/hold"
/* For a cluster that has a script's marks. */
#define CLEANUP_ADVICE                                                                         \
    "if none is running, run 'sh SCRIPT --cleanup', with that plan's script or any other for " \
    "this cluster"

/* "gpu-operator". */
const char *manager_name(Manager manager);
/* Fails with ERROR_INPUT and a suggestion. */
bool manager_parse(const char *typed, Manager *manager, Error *error);

/* On a static node a workload can only take an idle instance, and the layout changes only while the
 * node is empty. On the others, which are called live, an instance is made for each workload. */
static inline bool manager_is_static(Manager manager)
{
    return manager >= MANAGER_GPU_OPERATOR;
}

#endif
