#include "core/model/scheduler_message.h"

#include <string.h>

#include "core/model/resources.h"

/* What a workload has to have for a cause to be modelled. */
typedef enum { ALWAYS, WITH_ONLY_ON, WITH_LIMITS, WITH_REQUESTS } Condition;

/* How Kubernetes' causes begin, and Slurm's two for a job that only waits its turn. A taint or a
 * selector that keeps it off no GPU node leaves no trace in the cluster. */
static const struct {
    const char *words;
    Condition condition;
} MODELLED[] = {
    {"cannot allocate all claims", ALWAYS},
    {"node(s) were unschedulable", ALWAYS},
    {"node(s) had untolerated taint", ALWAYS},
    {"node(s) had taint", ALWAYS},
    {"node(s) didn't match Pod's node affinity", ALWAYS},
    {"node(s) didn't match node selector", ALWAYS},
    {"node(s) didn't satisfy plugin(s) [NodeAffinity]", ALWAYS},
    {"node(s) didn't match PersistentVolume's node affinity", WITH_ONLY_ON},
    {"node(s) had volume node affinity conflict", WITH_ONLY_ON},
    {"node(s) had no available volume zone", WITH_ONLY_ON},
    {"node(s) didn't match pod anti-affinity rules", WITH_LIMITS},
    {"node(s) didn't match pod topology spread constraints", WITH_LIMITS},
    {"node(s) didn't have free ports", WITH_REQUESTS},
    {"Too many pods", WITH_REQUESTS},
    {"Resources", ALWAYS},
    {"Priority", ALWAYS},
};

static bool holds(const Cluster *cluster, int workload, Condition condition)
{
    const Service *service = cluster_service(cluster, workload);
    switch (condition) {
    case WITH_ONLY_ON:
        return cluster_only_on(cluster, workload) != NO_LIST;
    case WITH_LIMITS:
        return service && (service->max_per[LEVEL_NODE] != NO_LIMIT ||
                           service->max_per[LEVEL_ZONE] != NO_LIMIT);
    case WITH_REQUESTS:
        return cluster_requests(cluster, workload) != NO_AMOUNTS;
    default:
        return true;
    }
}

/* A GPU's resource has many names, all from its maker or its scheduler. */
static bool is_counted(const Cluster *cluster, int workload, Span name)
{
    AUTO(text_free) Text text = {0};
    text_add_bytes(&text, name.bytes, name.length);
    const char *own = text_string(&text);
    const int label = registry_find_label(cluster->registry, own);
    return strstr(own, "gpu") || strstr(own, "mig") || strstr(own, "nvidia") ||
           amounts_find(registry_amounts(cluster->registry, cluster_requests(cluster, workload)),
                        label);
}

static bool is_modelled(const Cluster *cluster, int workload, Span cause)
{
    static const char lacks[] = "Insufficient ";
    if (span_starts_with(cause, lacks))
        return is_counted(cluster, workload,
                          (Span){cause.bytes + strlen(lacks), cause.length - strlen(lacks)});
    for (int i = 0; i < COUNT_OF(MODELLED); i++) {
        if (span_starts_with(cause, MODELLED[i].words))
            return holds(cluster, workload, MODELLED[i].condition);
    }
    return false;
}

/* "0/9 nodes are available: 2 CAUSE, 7 CAUSE. TAIL", in which names have dots too. */
Span scheduler_unmodelled_cause(const Cluster *cluster, int workload)
{
    static const char opening[] = " nodes are available: ";
    const int reason = cluster->workloads[workload].reason;
    const char *rest = reason == NO_LABEL ? "" : registry_label_name(cluster->registry, reason);
    rest = strstr(rest, opening) ? strstr(rest, opening) + strlen(opening) : rest;
    const char *end = strstr(rest, ". ") ? strstr(rest, ". ") : rest + strlen(rest);
    end -= end > rest && end[-1] == '.';
    while (rest < end) {
        rest += strspn(rest, "0123456789 ");
        const char *next = rest;
        while (next < end && !(next[0] == ',' && next[1] == ' ' && strspn(next + 2, "123456789")))
            next++;
        const Span cause = {rest, (size_t)(next - rest)};
        if (cause.length && !is_modelled(cluster, workload, cause))
            return cause;
        rest = next + 1;
    }
    return (Span){"", 0};
}
