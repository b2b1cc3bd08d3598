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
