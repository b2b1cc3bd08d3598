#include "core/operations/scheduler_names.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"
#define ALPHANUMERIC "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz" DIGITS

bool scheduler_name_is_plain(const char *name)
{
    return strspn(name, ALPHANUMERIC) && !name[strspn(name, ALPHANUMERIC "._-")];
}

const char *scheduler_subject(const Cluster *cluster, int workload)
{
    const Workload *own = &cluster->workloads[workload];
    return own->group == NO_LABEL ? own->name : registry_label_name(cluster->registry, own->group);
}

bool scheduler_name(const Cluster *cluster, Scheduler scheduler, int workload, SchedulerName *name)
{
    const char *whole = scheduler_subject(cluster, workload);
    const char *slash = strchr(whole, '/');
    const int before = slash ? (int)(slash - whole) : 0;
    if (scheduler == SCHEDULER_SLURM) {
        *name->space = '\0';
        snprintf(name->name, sizeof name->name, "%.*s", before, whole);
        return strspn(whole, DIGITS) && strspn(whole, DIGITS "_") == (size_t)before;
    }
    snprintf(name->space, sizeof name->space, "%.*s", before, whole);
    snprintf(name->name, sizeof name->name, "%s", slash ? slash + 1 : whole);
    return scheduler == SCHEDULER_KUBERNETES && scheduler_name_is_plain(name->name) &&
           (!slash || scheduler_name_is_plain(name->space));
}

bool scheduler_service_is_plain(const char *name)
{
    return strspn(name, ALPHANUMERIC) && strchr(name, '/') &&
           !name[strspn(name, ALPHANUMERIC "._-/")];
}
