/* What Kubernetes and Slurm call a workload, read back from the name that its import gave it. */
#ifndef CORE_OPERATIONS_SCHEDULER_NAMES_H
#define CORE_OPERATIONS_SCHEDULER_NAMES_H

#include "core/model/cluster.h"

/* Both are plain words. */
typedef struct {
    char space[CLUSTER_MAX_NAME + 1]; /* a pod's namespace; empty if it is not known */
    char name[CLUSTER_MAX_NAME + 1];  /* a pod, or a job's ID */
} SchedulerName;

/* Letters, digits, '.', '_' and '-', with a letter or a digit first. Such a word means nothing to a
 * shell, a template or a list of hosts, and is never an option. No other name reaches a scheduler.
 */
bool scheduler_name_is_plain(const char *name);

/* What a workload goes by in a task: its group's name, or else its own. */
const char *scheduler_subject(const Cluster *cluster, int workload);
/* False if the workload's name cannot be that of a pod or a job. */
bool scheduler_name(const Cluster *cluster, Scheduler scheduler, int workload, SchedulerName *name);

/* Whether it is NAMESPACE/NAME, of plain words. */
bool scheduler_service_is_plain(const char *name);

#endif
